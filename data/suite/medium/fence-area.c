// A fence of fixed length is reshaped one panel at a time.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int half = __VERIFIER_nondet_int();
    assume_abort_if_not(half >= 2 && half <= 2000);
    int wide = 1;
    int deep = half - 1;
    int area = deep;
    while (wide + 1 < deep) {
        area += deep - wide - 1;
        wide++;
        deep--;
    }
    __VERIFIER_assert(4 * area >= half * half - 1);
    return 0;
}
