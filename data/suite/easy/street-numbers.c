// A postman walks down the odd side of a street.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int last = __VERIFIER_nondet_int();
    assume_abort_if_not(last >= 1 && last <= 5000);
    int house = 1;
    int letters = 0;
    do {
        letters += __VERIFIER_nondet_int() > 0;
        house += __VERIFIER_nondet_int() ? 2 : 4;
    } while (house <= last);
    __VERIFIER_assert(house != 2 * last);
    return 0;
}
