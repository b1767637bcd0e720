// Locks are taken in batches and given back one at a time.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned held = 0;
    unsigned vacant = 0xFFFFFFFFu;
    while (__VERIFIER_nondet_int()) {
        unsigned batch = __VERIFIER_nondet_uint() & vacant;
        held ^= batch;
        vacant ^= batch;
        while (held != 0 && __VERIFIER_nondet_int()) {
            unsigned lowest = held & (0u - held);
            held -= lowest;
            vacant += lowest;
        }
    }
    __VERIFIER_assert(held != vacant && (held != 0 || vacant + 1 == 0));
    return 0;
}
