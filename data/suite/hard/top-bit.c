// The highest set bit of a word is located.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    unsigned word = __VERIFIER_nondet_uint();
    assume_abort_if_not(word != 0);
    unsigned rest = word;
    unsigned place = 0;
    while (rest > 1) {
        rest >>= 1;
        place++;
    }
    unsigned power = 1;
    for (unsigned shift = 0; shift < place; shift++) {
        power *= 2;
    }
    __VERIFIER_assert(power <= word && word / 2 < power);
    return 0;
}
