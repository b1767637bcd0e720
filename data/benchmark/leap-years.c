// Wrong: not every fourth year is a leap year.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int years = __VERIFIER_nondet_int();
    assume_abort_if_not(years >= 0 && years <= 400);
    int leaps = 0;
    for (int year = 1; year <= years; year++) {
        if (year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)) {
            leaps++;
        }
    }
    __VERIFIER_assert(leaps == years / 4);
    return 0;
}
