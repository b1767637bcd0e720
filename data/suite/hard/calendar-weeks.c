// Years pass day by day, with none of them a leap year.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int years = __VERIFIER_nondet_int();
    assume_abort_if_not(years >= 0 && years <= 2000);
    int weekday = 0;
    for (int year = 0; year < years; year++) {
        for (int day = 0; day < 365; day++) {
            weekday = weekday == 6 ? 0 : weekday + 1;
        }
    }
    __VERIFIER_assert(weekday == years % 7);
    return 0;
}
