// Every string is brought within two cents of its pitch.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int off[88];
    for (int key = 0; key < 88; key++) {
        off[key] = __VERIFIER_nondet_int();
    }
    int heard = __VERIFIER_nondet_int();
    assume_abort_if_not(heard >= 0 && heard < 88);
    for (int key = 0; key < 88; key++) {
        if (off[key] > 2 || off[key] < -2) {
            off[key] = 0;
        }
    }
    __VERIFIER_assert(off[heard] <= 2);
    return 0;
}
