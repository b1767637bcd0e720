// A shear is applied again and again to a matrix.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int shear = __VERIFIER_nondet_int();
    assume_abort_if_not(shear >= 1 && shear <= 1000);
    int times = __VERIFIER_nondet_int();
    assume_abort_if_not(times >= 0 && times <= 1000);
    long m[2][2] = {{1, 0}, {0, 1}};
    for (int step = 0; step < times; step++) {
        m[0][1] += m[0][0] * shear;
        m[1][1] += m[1][0] * shear;
    }
    __VERIFIER_assert(m[0][1] * m[1][1] == (long)shear * times);
    return 0;
}
