// A running check digit is kept for a stream of weighted digits.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    long total = 0;
    int check = 0;
    int place = 0;
    while (place < 100000) {
        unsigned char digit = __VERIFIER_nondet_uint() % 10;
        int weighted = place++ % 2 ? 3 * digit : digit;
        total += weighted;
        check = (check + weighted) % 10;
    }
    __VERIFIER_assert(check != 0 || total % 5 == 0);
    return 0;
}
