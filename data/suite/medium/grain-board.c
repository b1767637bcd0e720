// Each square holds a fixed multiple of the grains on the one before.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int factor = __VERIFIER_nondet_int();
    assume_abort_if_not(factor >= 2 && factor <= 9);
    long square = 1;
    long total = 0;
    while (square < 100000000 && __VERIFIER_nondet_int()) {
        total += square;
        square *= factor;
    }
    __VERIFIER_assert(total < square);
    return 0;
}
