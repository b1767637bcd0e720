// Multiples of three and of five are counted apart.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int limit = __VERIFIER_nondet_int();
    assume_abort_if_not(limit >= 0 && limit <= 60000);
    int threes = 0;
    int fives = 0;
    for (int n = 1; n <= limit; n++) {
        threes += n % 3 == 0;
        fives += n % 5 == 0;
    }
    __VERIFIER_assert(threes >= fives && 3 * threes <= limit);
    return 0;
}
