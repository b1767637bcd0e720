// Throws of two coins are tallied in a table.
extern void abort(void);
extern _Bool __VERIFIER_nondet_bool(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int tally[2][2];

int main(void) {
    int heads = 0;
    int throws = 0;
    while (throws < 20000) {
        _Bool one = __VERIFIER_nondet_bool();
        _Bool other = __VERIFIER_nondet_bool();
        tally[one][other]++;
        heads += one + other;
        throws++;
    }
    __VERIFIER_assert(heads != throws || tally[1][1] == tally[0][0]);
    return 0;
}
