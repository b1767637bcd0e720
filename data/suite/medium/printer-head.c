// A print head sweeps from margin to margin.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int margin = __VERIFIER_nondet_int();
    assume_abort_if_not(margin >= 2 && margin <= 300);
    int column = 0;
    int direction = 1;
    while (__VERIFIER_nondet_int()) {
        column += direction;
        if (column == margin || column == 0) {
            direction = -direction;
        }
    }
    __VERIFIER_assert(column >= 0 && column <= margin);
    return 0;
}
