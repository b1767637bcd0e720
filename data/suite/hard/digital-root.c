// The digits of a number are added until one is left.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    unsigned number = __VERIFIER_nondet_uint();
    assume_abort_if_not(number <= 100000);
    int value = number;
    while (value >= 10) {
        int sum = 0;
        int rest = value;
        while (rest != 0) {
            sum += rest % 10;
            rest /= 10;
        }
        value = sum;
    }
    __VERIFIER_assert(value != 9 || number % 9 == 0);
    return 0;
}
