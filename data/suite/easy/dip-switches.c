// Only the low switches of a panel are ever flipped.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned int panel = 0xA500u;
    while (__VERIFIER_nondet_int()) {
        unsigned int which = __VERIFIER_nondet_uint();
        if (which < 8) {
            panel ^= 1u << which;
        }
    }
    __VERIFIER_assert(panel >= 0xA500u && panel != 0xA600u);
    return 0;
}
