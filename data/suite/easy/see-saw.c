// Weights are added to both ends of a see-saw.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    long ends[2];
    ends[0] = 40;
    ends[1] = 10;
    int rounds = __VERIFIER_nondet_int();
    assume_abort_if_not(rounds < 100000);
    while (rounds > 0) {
        ends[0] += 4;
        ends[1] += 1;
        --rounds;
    }
    __VERIFIER_assert(ends[0] != 2 * ends[1]);
    return 0;
}
