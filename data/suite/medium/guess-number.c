// A secret number is found by halving the range.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int secret = __VERIFIER_nondet_int();
    assume_abort_if_not(secret >= 1 && secret <= 1000000);
    int low = 1;
    int high = 1000000;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (secret <= middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    __VERIFIER_assert(low == secret);
    return 0;
}
