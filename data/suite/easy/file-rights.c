// Rights are granted, but never beyond a mask.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned allowed = __VERIFIER_nondet_uint();
    unsigned granted = 0;
    for (int request = 0; request < 64; request++) {
        unsigned asked = __VERIFIER_nondet_uint();
        granted |= asked & allowed;
    }
    __VERIFIER_assert(granted <= allowed);
    return 0;
}
