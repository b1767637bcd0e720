// The number who know a rumour doubles daily.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int town = __VERIFIER_nondet_int();
    assume_abort_if_not(town >= 1 && town <= 1000000);
    int know = 1;
    int day = 0;
    while (know < town && day < 25) {
        know += know;
        ++day;
    }
    __VERIFIER_assert(day <= 20);
    return 0;
}
