// Boats are let through a lock in groups of up to four.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int queue = __VERIFIER_nondet_int();
    assume_abort_if_not(queue >= 0 && queue < 50000);
    const int boats = queue;
    int through = 0;
    int cycles = 0;
    while (queue > 0) {
        int chamber = 0;
        while (chamber < 4 && queue > 0) {
            chamber++;
            queue--;
        }
        for (; chamber > 0; chamber--) {
            through++;
        }
        cycles++;
    }
    __VERIFIER_assert(through == boats && cycles <= boats);
    return 0;
}
