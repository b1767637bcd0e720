// Trees are planted a row at a time.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int rows = __VERIFIER_nondet_int();
    assume_abort_if_not(rows >= 0 && rows <= 1000);
    int per_row = __VERIFIER_nondet_int();
    assume_abort_if_not(per_row >= 1 && per_row <= 1000);
    int trees = 0;
    int row = rows;
    while (row > 0) {
        trees += per_row;
        row -= 1;
    }
    __VERIFIER_assert(trees == rows * per_row);
    return 0;
}
