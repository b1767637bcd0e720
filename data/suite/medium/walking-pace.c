// Three walkers keep their distances on a long trail.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    long lead = 20, middle = 10, tail = 0;
    unsigned hours = 0;
    do {
        int pace = __VERIFIER_nondet_int();
        assume_abort_if_not(pace >= 1 && pace <= 6);
        lead += pace;
        if (lead - middle > 12) {
            middle += pace;
        }
        if (middle - tail > 12) {
            tail += pace;
        }
    } while (++hours < 5000);
    __VERIFIER_assert(tail < lead && lead - tail <= 24);
    return 0;
}
