// A path is walked and drawn to scale at once.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int scale = __VERIFIER_nondet_int();
    assume_abort_if_not(scale >= 2 && scale <= 500);
    long walked = 0, drawn = 0;
    for (int leg = 1; leg <= 100; leg += 1) {
        if (__VERIFIER_nondet_int()) {
            drawn += 2;
            walked += scale + scale;
        } else if (drawn > 0) {
            drawn -= 1;
            walked -= scale;
        }
    }
    __VERIFIER_assert(walked >= 2 * drawn);
    return 0;
}
