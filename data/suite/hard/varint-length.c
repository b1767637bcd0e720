// A number is written seven bits at a time and read back.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    const unsigned long number = __VERIFIER_nondet_uint();
    unsigned long rest = number;
    unsigned long decoded = 0;
    unsigned shift = 0;
    for (;;) {
        unsigned char byte = rest & 0x7F;
        rest >>= 7;
        decoded |= (unsigned long)byte << shift;
        if (rest == 0) {
            break;
        }
        shift += 7;
    }
    __VERIFIER_assert(decoded == number && shift <= 28);
    return 0;
}
