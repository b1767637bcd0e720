// The cells of a grid are numbered row by row.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int rows = __VERIFIER_nondet_int();
    assume_abort_if_not(rows >= 1 && rows <= 1000);
    int columns = __VERIFIER_nondet_int();
    assume_abort_if_not(columns >= 1 && columns <= 1000);
    int index = 0;
    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            __VERIFIER_assert(index < rows * columns);
            index++;
        }
    }
    return 0;
}
