// Discs are moved between three pegs.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int discs = __VERIFIER_nondet_int();
    assume_abort_if_not(discs >= 1 && discs <= 64);
    int peg[3] = {discs, 0, 0};
    while (peg[2] != discs) {
        unsigned from = __VERIFIER_nondet_uint() % 3;
        unsigned to = __VERIFIER_nondet_uint() % 3;
        if (peg[from] == 0) {
            continue;
        }
        peg[from]--;
        peg[to]++;
    }
    __VERIFIER_assert(peg[0] == 0 && peg[1] == 0);
    return 0;
}
