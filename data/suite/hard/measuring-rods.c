// Two rods are cut down to their common measure.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int a = __VERIFIER_nondet_int();
    assume_abort_if_not(a >= 1 && a <= 10000);
    int b = __VERIFIER_nondet_int();
    assume_abort_if_not(b >= 1 && b <= 10000);
    long one = a, other = b;
    long p = 1, q = 0, r = 0, s = 1;
    while (one != other) {
        if (one > other) {
            one -= other;
            p -= r;
            q -= s;
        } else {
            other -= one;
            r -= p;
            s -= q;
        }
    }
    __VERIFIER_assert((p - r) * a == (s - q) * b);
    return 0;
}
