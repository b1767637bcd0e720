// One candidate's lead is tracked with a single counter.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int leader = 0, lead = 0, ayes = 0, noes = 0;
    for (int voter = 0; voter < 9999; voter++) {
        int vote = __VERIFIER_nondet_int() != 0;
        if (vote) {
            ayes++;
        } else {
            noes++;
        }
        if (lead == 0) {
            leader = vote;
        }
        lead += vote == leader ? 1 : -1;
    }
    __VERIFIER_assert(ayes <= noes || leader == 1);
    return 0;
}
