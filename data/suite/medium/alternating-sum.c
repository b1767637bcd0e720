// Whole numbers are added and taken away in turn.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int pairs = __VERIFIER_nondet_int();
    assume_abort_if_not(pairs >= 0 && pairs <= 40000);
    int sum = 0;
    int sign = 1;
    for (int term = 1; term <= 2 * pairs; term++) {
        sum += sign * term;
        sign = -sign;
    }
    __VERIFIER_assert(sum == -pairs);
    return 0;
}
