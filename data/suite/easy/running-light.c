// One lamp of eight is lit, and it moves along.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned char lamps = 1;
    int ticks = __VERIFIER_nondet_int();
    for (; ticks > 0; ticks--) {
        lamps = lamps == 128 ? 1 : lamps << 1;
    }
    __VERIFIER_assert(lamps != 12 && lamps != 0);
    return 0;
}
