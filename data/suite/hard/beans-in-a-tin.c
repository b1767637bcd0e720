// Two beans are drawn from a tin, and one goes back.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int white = __VERIFIER_nondet_int();
    assume_abort_if_not(white >= 0 && white <= 10000);
    int black = __VERIFIER_nondet_int();
    assume_abort_if_not(black >= 0 && black <= 10000);
    assume_abort_if_not(white + black >= 1);
    const int was_odd = white % 2;
    while (white + black > 1) {
        int draw = __VERIFIER_nondet_int();
        if (draw == 0 && white >= 2) {
            white -= 2;
            black++;
        } else if (draw == 1 && black >= 2) {
            black--;
        } else if (white >= 1 && black >= 1) {
            black--;
        }
    }
    __VERIFIER_assert(was_odd ? black == 0 : black == 1);
    return 0;
}
