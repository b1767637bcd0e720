// The second player answers each move so as to win.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int heaps = __VERIFIER_nondet_int();
    assume_abort_if_not(heaps >= 1 && heaps <= 2000);
    int pile = 4 * heaps;
    int winner = 0;
    while (pile > 0) {
        int taken = __VERIFIER_nondet_int();
        assume_abort_if_not(taken >= 1 && taken <= 3);
        pile -= taken;
        if (pile <= 0) {
            winner = 1;
            break;
        }
        pile -= 4 - taken;
        winner = 2;
    }
    __VERIFIER_assert(winner == 2);
    return 0;
}
