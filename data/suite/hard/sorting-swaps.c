// A slow sort compares every pair once.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int items = __VERIFIER_nondet_int();
    assume_abort_if_not(items >= 1 && items <= 5000);
    long comparisons = 0;
    long unsorted = items;
    while (unsorted > 1) {
        long at = 1;
        while (at < unsorted) {
            comparisons++;
            at++;
        }
        unsorted--;
    }
    __VERIFIER_assert(2 * comparisons == (long)items * (items - 1));
    return 0;
}
