// The digits of a number are added up.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int number = __VERIFIER_nondet_int();
    assume_abort_if_not(number >= 0 && number <= 1000000000);
    int rest = number;
    int sum = 0;
    while (rest > 0) {
        sum += rest % 10;
        rest /= 10;
    }
    if (sum == 18) {
        __VERIFIER_assert(number % 3 == 0);
    }
    return 0;
}
