// Each month's deposit is larger than the last by a fixed raise.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int first = __VERIFIER_nondet_int();
    assume_abort_if_not(first >= 1 && first <= 500);
    int raise = __VERIFIER_nondet_int();
    assume_abort_if_not(raise >= 0 && raise <= 50);
    long deposit = first;
    long saved = 0;
    long month;
    for (month = 0; month < 480; month++) {
        saved += deposit;
        deposit += raise;
    }
    __VERIFIER_assert(saved == 480L * first + 114960L * raise);
    return 0;
}
