// Cans are stacked in rows, each one longer than the row above.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

static long row_of(long width) {
    return width + 1;
}

int main(void) {
    long cans = 0;
    long width = 0;
    int height = __VERIFIER_nondet_int();
    assume_abort_if_not(height >= 1 && height <= 20000);
    do {
        width = row_of(width);
        cans += width;
    } while (width < height);
    __VERIFIER_assert(2 * cans > (long)height * height);
    return 0;
}
