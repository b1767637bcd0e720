// Crates fill a hold in three dimensions.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int length = __VERIFIER_nondet_int();
    assume_abort_if_not(length >= 1 && length <= 100);
    int width = __VERIFIER_nondet_int();
    assume_abort_if_not(width >= 1 && width <= 100);
    int height = __VERIFIER_nondet_int();
    assume_abort_if_not(height >= 1 && height <= 100);
    int crates = 0;
    for (int z = 0; z < height; z++) {
        for (int y = 0; y < width; y++) {
            for (int x = 0; x < length; x++) {
                crates++;
            }
        }
    }
    __VERIFIER_assert(crates == length * width * height);
    return 0;
}
