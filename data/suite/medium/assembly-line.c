// Parts pass two machines, and some are scrapped.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int raw = __VERIFIER_nondet_int();
    assume_abort_if_not(raw >= 0 && raw <= 30000);
    const int ordered = raw;
    int cut = 0, done = 0, scrap = 0;
    while (raw > 0 || cut > 0) {
        if (raw > 0 && __VERIFIER_nondet_int()) {
            raw--;
            cut += 4;
        } else if (cut > 0) {
            cut--;
            if (__VERIFIER_nondet_int()) {
                scrap++;
            } else {
                done++;
            }
        }
    }
    __VERIFIER_assert(done <= 4 * ordered && done + scrap >= 4 * ordered);
    return 0;
}
