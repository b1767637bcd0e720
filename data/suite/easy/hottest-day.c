// The hottest day of a year is looked for.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int heat[365];
    int hottest = 0;
    heat[0] = __VERIFIER_nondet_int();
    for (int day = 1; day < 365; day++) {
        heat[day] = __VERIFIER_nondet_int();
        if (heat[day] > heat[hottest]) {
            hottest = day;
        }
    }
    int first = heat[0];
    int record = heat[hottest];
    __VERIFIER_assert(record >= first);
    return 0;
}
