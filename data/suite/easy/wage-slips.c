// A worker is paid by the hour, in shifts of any length.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int rate = __VERIFIER_nondet_int();
    assume_abort_if_not(rate >= 10 && rate <= 90);
    int hours = 0;
    int pay = 0;
    while (hours < 160) {
        int shift = __VERIFIER_nondet_int();
        if (shift < 1 || shift > 12) {
            shift = 8;
        }
        hours += shift;
        pay += shift * rate;
    }
    __VERIFIER_assert(pay >= 160 * rate);
    return 0;
}
