// Two bytes are added with logic gates alone.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned char a = __VERIFIER_nondet_uint();
    unsigned char b = __VERIFIER_nondet_uint();
    unsigned char sum = a;
    unsigned char carry = b;
    while (carry != 0) {
        unsigned char both = sum & carry;
        sum ^= carry;
        carry = both << 1;
    }
    __VERIFIER_assert(sum == (unsigned char)(a + b));
    return 0;
}
