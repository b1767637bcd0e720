// Sweets are handed round until too few are left for everyone.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    unsigned sweets = __VERIFIER_nondet_uint();
    unsigned children = __VERIFIER_nondet_uint();
    assume_abort_if_not(sweets <= 5000 && children >= 1 && children <= 40);
    int bag = sweets;
    int each = 0;
    for (; bag >= (int)children; each++) {
        bag -= (int)children;
    }
    __VERIFIER_assert(each * (int)children <= (int)sweets);
    return 0;
}
