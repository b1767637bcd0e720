// Days are counted, and the day of the week beside them.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int days = __VERIFIER_nondet_int();
    assume_abort_if_not(days >= 0 && days <= 100000);
    int weekday = 0;
    int day = 0;
    while (day < days) {
        day++;
        weekday++;
        if (weekday > 6) {
            weekday = 0;
        }
    }
    if (days % 7 == 0) {
        __VERIFIER_assert(!weekday);
    }
    return 0;
}
