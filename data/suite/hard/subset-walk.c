// All subsets of a set of flags are visited.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    const unsigned short flags = __VERIFIER_nondet_uint();
    unsigned short subset = flags;
    unsigned short seen = 0;
    while (subset != 0) {
        seen |= subset;
        subset = (subset - 1) & flags;
    }
    __VERIFIER_assert(seen == flags);
    return 0;
}
