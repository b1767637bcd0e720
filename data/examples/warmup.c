extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int steps = __VERIFIER_nondet_int();
    assume_abort_if_not(steps >= 40 && steps <= 1000000);
    int heat = 0;
    for (int t = 0; t < steps; t++) {
        if (t < 40) {
            heat += 3;
        }
    }
    __VERIFIER_assert(heat == 120);
    return 0;
}
