// Water is split and formed again; hydrogen stays at twice the oxygen.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int water = __VERIFIER_nondet_int();
    assume_abort_if_not(water >= 0 && water <= 1000000);
    int hydrogen = 0, oxygen = 0;
    while (__VERIFIER_nondet_int()) {
        if (water >= 2 && __VERIFIER_nondet_int()) {
            water -= 2;
            hydrogen += 2;
            oxygen += 1;
        } else if (oxygen >= 1) {
            water += 2;
            hydrogen -= 2;
            oxygen -= 1;
        }
    }
    __VERIFIER_assert(hydrogen >= 0);
    return 0;
}
