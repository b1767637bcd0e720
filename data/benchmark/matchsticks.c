// A grid of matchsticks is laid row by row.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int rows = __VERIFIER_nondet_int();
    int columns = __VERIFIER_nondet_int();
    assume_abort_if_not(rows >= 0 && rows <= 10000 && columns >= 0 && columns <= 10000);
    int sticks = columns;
    for (int r = 0; r < rows; r++) {
        sticks++;
        for (int c = 0; c < columns; c++) {
            sticks += 2;
        }
    }
    __VERIFIER_assert(sticks == 2 * rows * columns + rows + columns);
    return 0;
}
