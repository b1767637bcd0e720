// An engine runs on its main tank, and then on the spare.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int main_tank = __VERIFIER_nondet_int();
    assume_abort_if_not(main_tank >= 0 && main_tank <= 900);
    int spare = __VERIFIER_nondet_int();
    assume_abort_if_not(spare >= 0 && spare <= 90);
    const int reserve = spare;
    const int filled = main_tank;
    int miles = 0;
    while (__VERIFIER_nondet_int()) {
        if (main_tank > 0) {
            main_tank--;
        } else if (spare > 0) {
            spare--;
        } else {
            break;
        }
        miles += 12;
    }
    __VERIFIER_assert(miles > 12 * filled || spare == reserve);
    return 0;
}
