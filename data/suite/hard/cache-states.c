// Caches hold a line as modified, shared or invalid.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int caches = __VERIFIER_nondet_int();
    assume_abort_if_not(caches >= 1 && caches <= 1000);
    int invalid = caches, shared = 0, modified = 0;
    while (__VERIFIER_nondet_int()) {
        int event = __VERIFIER_nondet_int();
        if (event == 0 && invalid > 0) {
            shared += modified + 1;
            modified = 0;
            invalid--;
        } else if (event == 1 && shared + invalid > 0) {
            invalid += shared + modified - 1;
            shared = 0;
            modified = 1;
        } else if (event == 2 && modified > 0) {
            modified--;
            invalid++;
        } else if (event == 3 && shared > 0) {
            shared--;
            invalid++;
        }
        __VERIFIER_assert(modified * shared == 0 && invalid <= caches);
    }
    return 0;
}
