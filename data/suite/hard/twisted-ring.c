// A ring of four flip-flops feeds its inverted output back.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned ring = 0;
    unsigned clock = 0;
    do {
        ring = (ring << 1 | (~ring >> 3 & 1)) & 15;
        clock++;
    } while (__VERIFIER_nondet_int());
    __VERIFIER_assert(ring != 5 && (clock % 8 != 4 || ring == 15));
    return 0;
}
