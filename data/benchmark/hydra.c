// The hydra's heads change only by multiples of seven, so it never dies.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int heads = 100;
    while (__VERIFIER_nondet_int() && heads < 1000000) {
        if (heads >= 21 && __VERIFIER_nondet_int()) {
            heads -= 21;
        } else if (heads >= 5) {
            heads += 42;
        } else {
            heads += 7;
        }
    }
    __VERIFIER_assert(heads != 0);
    return 0;
}
