// Two registers are swapped or mixed without a spare one.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned left = __VERIFIER_nondet_uint();
    unsigned right = __VERIFIER_nondet_uint();
    const unsigned any = left | right;
    for (int round = __VERIFIER_nondet_int(); round > 0; round--) {
        if (round % 3) {
            left ^= right;
            right ^= left;
            left ^= right;
        } else {
            left ^= right;
        }
    }
    __VERIFIER_assert(left <= any);
    return 0;
}
