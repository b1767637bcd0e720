// A table of running totals is filled from small amounts.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

#define DAYS 1000
long total[DAYS + 1];

int main(void) {
    for (int day = 0; day < DAYS; day++) {
        int amount = __VERIFIER_nondet_int();
        assume_abort_if_not(amount >= 2 && amount <= 9);
        total[day + 1] = total[day] + amount;
    }
    __VERIFIER_assert(total[DAYS] >= 2000 && total[DAYS] <= 9000);
    return 0;
}
