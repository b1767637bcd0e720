// A third disk holds the parity of two others.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned first = __VERIFIER_nondet_uint();
    unsigned second = __VERIFIER_nondet_uint();
    unsigned parity = first ^ second;
    do {
        unsigned change = __VERIFIER_nondet_uint();
        if (__VERIFIER_nondet_int()) {
            first ^= change;
        } else {
            second ^= change;
        }
        parity ^= change;
    } while (__VERIFIER_nondet_int());
    if (parity == 0) {
        __VERIFIER_assert(first == second);
    }
    return 0;
}
