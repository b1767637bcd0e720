// A network mask is widened one bit at a time.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    unsigned prefix = __VERIFIER_nondet_uint();
    assume_abort_if_not(prefix >= 1 && prefix <= 31);
    unsigned mask = 0;
    for (unsigned bit = 0; bit < prefix; bit++) {
        mask = mask >> 1 | 0x80000000u;
    }
    unsigned hosts = ~mask + 1;
    __VERIFIER_assert((hosts & (hosts - 1)) == 0 && hosts != 0);
    return 0;
}
