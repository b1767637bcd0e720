// The second runner goes back over the ground that the first has covered.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int strides = __VERIFIER_nondet_int();
    assume_abort_if_not(strides >= 0 && strides <= 100000);
    int metres = 0;
    for (int first = 0; first < strides; first++) {
        metres += __VERIFIER_nondet_int() ? 2 : 3;
    }
    int second = 0;
    while (metres > 0) {
        metres -= 2;
        second++;
    }
    __VERIFIER_assert(second >= strides);
    return 0;
}
