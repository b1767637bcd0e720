// Fractions come ever closer to the square root of two.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    long top = 3, bottom = 2;
    for (int round = 0; round < 10 && __VERIFIER_nondet_int(); round++) {
        long next = 3 * top + 4 * bottom;
        bottom = 2 * top + 3 * bottom;
        top = next;
    }
    long check = 0;
    for (long row = 0; row < bottom; row++) {
        check += 2 * bottom;
    }
    __VERIFIER_assert(check + 1 == top * top);
    return 0;
}
