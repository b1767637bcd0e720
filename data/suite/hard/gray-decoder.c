// A reflected code is turned back into a number.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned char code = __VERIFIER_nondet_uint();
    unsigned char number = 0;
    unsigned char rest = code;
    while (rest) {
        number ^= rest;
        rest >>= 1;
    }
    __VERIFIER_assert((number ^ (number >> 1)) == code);
    return 0;
}
