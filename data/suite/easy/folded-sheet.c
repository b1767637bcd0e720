// A sheet is folded in half until it is narrow enough.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned sheet = __VERIFIER_nondet_uint();
    unsigned width = sheet;
    unsigned folds = 0;
    while (width > 100 && folds < 31) {
        width /= 2;
        folds++;
    }
    __VERIFIER_assert(sheet >> folds <= 100);
    return 0;
}
