// Water fills a bucket and then spills.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int poured = __VERIFIER_nondet_int();
    assume_abort_if_not(poured >= 0 && poured <= 10000);
    int inside = 0, spilt = 0, jug = poured;
    while (jug) {
        jug--;
        if (inside < 12) {
            inside++;
        } else {
            spilt++;
        }
    }
    __VERIFIER_assert(poured > 12 || !spilt);
    return 0;
}
