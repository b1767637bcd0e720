// A change of sign in a table is closed in by halving.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int level[512];

int main(void) {
    for (int i = 0; i < 512; i++) {
        level[i] = __VERIFIER_nondet_int();
    }
    int low = 0, high = 511;
    assume_abort_if_not(level[low] < 0 && level[high] >= 0);
    while (high - low > 1) {
        int middle = (low + high) / 2;
        if (level[middle] < 0) {
            low = middle;
        } else {
            high = middle;
        }
    }
    __VERIFIER_assert(level[low] < level[low + 1]);
    return 0;
}
