// Edits are piled up and undone in bursts.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int pile = 0;
    long edits = 0, undone = 0, work = 0;
    while (edits < 100000 && __VERIFIER_nondet_int()) {
        int burst = __VERIFIER_nondet_int();
        while (burst > 0 && pile > 0) {
            pile--;
            undone++;
            work += 2;
            burst--;
        }
        pile++;
        edits++;
        work++;
    }
    __VERIFIER_assert(work <= 3 * edits);
    return 0;
}
