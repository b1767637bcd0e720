// A buffer doubles whenever it is full.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned capacity = 16;
    unsigned used = 0;
    do {
        if (used == capacity) {
            capacity <<= 1;
        }
        used++;
    } while (used < 1000000 && __VERIFIER_nondet_int());
    __VERIFIER_assert(capacity != 48 && used <= capacity);
    return 0;
}
