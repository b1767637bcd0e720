// The spread of passes and fails is worked out from running sums.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    long count = 0, sum = 0, pairs = 0;
    do {
        _Bool passed = __VERIFIER_nondet_bool();
        pairs += passed ? count - sum : sum;
        sum += passed;
        count++;
    } while (count < 30000 && __VERIFIER_nondet_int());
    __VERIFIER_assert(4 * pairs <= count * count);
    return 0;
}
