// An error word gathers flags and never drops one.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    const unsigned at_start = __VERIFIER_nondet_uint();
    unsigned errors = at_start;
    int polls = 0;
    while (polls != 1000) {
        unsigned status = __VERIFIER_nondet_uint();
        errors = errors | (status >> 4);
        polls++;
    }
    __VERIFIER_assert(errors != at_start + 1 || at_start % 2 == 0);
    return 0;
}
