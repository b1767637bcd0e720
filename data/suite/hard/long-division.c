// A quotient is found by doubling the divisor and halving it again.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int dividend = __VERIFIER_nondet_int();
    assume_abort_if_not(dividend >= 0 && dividend <= 1000000);
    int divisor = __VERIFIER_nondet_int();
    assume_abort_if_not(divisor >= 1 && divisor <= 1000);
    long rest = dividend;
    long quotient = 0;
    while (rest >= divisor) {
        long chunk = divisor;
        long times = 1;
        while (2 * chunk <= rest) {
            chunk += chunk;
            times += times;
        }
        rest -= chunk;
        quotient += times;
    }
    __VERIFIER_assert(quotient * divisor <= dividend && dividend < (quotient + 1) * divisor);
    return 0;
}
