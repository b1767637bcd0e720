// Wrong: jugs of 3 and 5 litres can measure out 4.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int small = 0, large = 0;
    while (__VERIFIER_nondet_int()) {
        if (large == 0) {
            large = 5;
        } else if (small == 3) {
            small = 0;
        } else {
            int poured = large < 3 - small ? large : 3 - small;
            small += poured;
            large -= poured;
        }
    }
    __VERIFIER_assert(large != 4);
    return 0;
}
