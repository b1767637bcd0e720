// Votes are counted for three candidates.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int votes[3] = {0, 0, 0};
    int voters = __VERIFIER_nondet_int();
    assume_abort_if_not(voters >= 0 && voters <= 9000);
    for (int cast = 0; cast < voters; cast++) {
        int choice = __VERIFIER_nondet_int();
        votes[choice == 1 ? 1 : choice == 2 ? 2 : 0]++;
    }
    __VERIFIER_assert(3 * votes[0] >= voters || 3 * votes[1] >= voters || 3 * votes[2] >= voters);
    return 0;
}
