// The square root of an area is found by adding odd numbers.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int area = __VERIFIER_nondet_int();
    assume_abort_if_not(area >= 0 && area <= 1000000);
    int root = 0, odd = 1, next = 1;
    while (next <= area) {
        root++;
        odd += 2;
        next += odd;
    }
    __VERIFIER_assert(root * root <= area && area < (root + 1) * (root + 1));
    return 0;
}
