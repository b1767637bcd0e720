// A fee is charged for each day past the fourteenth.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int kept = __VERIFIER_nondet_int();
    assume_abort_if_not(kept >= 0 && kept <= 3000);
    int fee = 0;
    int day = 0;
    while (day < kept) {
        if (++day > 14) {
            fee += 20;
        }
    }
    __VERIFIER_assert(kept > 14 || fee == 0);
    __VERIFIER_assert(kept <= 14 || fee == 20 * kept - 280);
    return 0;
}
