// A scarf is knitted row by row, with spare wool for each turn.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int rows = __VERIFIER_nondet_int();
    assume_abort_if_not(rows >= 1 && rows <= 1000);
    int stitches = __VERIFIER_nondet_int();
    assume_abort_if_not(stitches >= 1 && stitches <= 1000);
    int turn = __VERIFIER_nondet_int();
    assume_abort_if_not(turn >= 0 && turn <= 16);
    long wool = 0;
    int to_do = rows;
    do {
        int on_needle = stitches;
        while (on_needle-- > 0) {
            wool += 3;
        }
        wool += turn;
    } while (--to_do != 0);
    __VERIFIER_assert(wool == (long)rows * (3 * stitches + turn));
    return 0;
}
