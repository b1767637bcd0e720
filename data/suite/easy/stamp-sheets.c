// Stamps are sold in strips of four and blocks of six.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int sheets = __VERIFIER_nondet_int();
    assume_abort_if_not(sheets >= 1 && sheets <= 300);
    int stamps = 24 * sheets + 1;
    while (stamps > 6) {
        int wants_block = __VERIFIER_nondet_int();
        stamps = stamps - (wants_block ? 6 : 4);
    }
    __VERIFIER_assert(stamps == 1 || stamps == 3 || stamps == 5);
    return 0;
}
