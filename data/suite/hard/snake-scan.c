// A scanner sweeps rows left and right in turn.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int rows = __VERIFIER_nondet_int();
    assume_abort_if_not(rows >= 0 && rows <= 500);
    int width = __VERIFIER_nondet_int();
    assume_abort_if_not(width >= 1 && width <= 500);
    int x = 0;
    for (int row = 0; row < 2 * rows; row++) {
        for (int step = 0; step < width; step++) {
            x += row % 2 == 0 ? 1 : -1;
        }
    }
    __VERIFIER_assert(x == 0);
    return 0;
}
