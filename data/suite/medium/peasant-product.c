// Two numbers are multiplied by halving and doubling.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int a = __VERIFIER_nondet_int();
    assume_abort_if_not(a >= 0 && a <= 30000);
    int b = __VERIFIER_nondet_int();
    assume_abort_if_not(b >= 0 && b <= 30000);
    long halved = a, doubled = b, product = 0;
    while (halved != 0) {
        if (halved % 2 == 1) {
            product += doubled;
        }
        halved /= 2;
        doubled *= 2;
    }
    __VERIFIER_assert(product == (long)a * b);
    return 0;
}
