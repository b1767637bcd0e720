// Books are lent, returned or lost.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int stock = __VERIFIER_nondet_int();
    assume_abort_if_not(stock >= 1 && stock <= 10000);
    int shelved = stock, lent = 0, lost = 0;
    int days = 365;
    while (days--) {
        int event = __VERIFIER_nondet_int();
        if (event == 1 && shelved > 0) {
            shelved--;
            lent++;
        } else if (event == 2 && lent > 0) {
            lent--;
            shelved++;
        } else if (event == 3 && lent > 0) {
            lent--;
            lost++;
        }
    }
    __VERIFIER_assert(shelved + lost <= stock);
    return 0;
}
