// A rocket burns three stages, each with its own thrust.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int burn = __VERIFIER_nondet_int();
    assume_abort_if_not(burn >= 1 && burn <= 5000);
    int time = 0;
    int speed = 0;
    while (time < 3 * burn) {
        if (time < burn) {
            speed += 5;
        } else if (time < 2 * burn) {
            speed += 3;
        } else {
            speed -= 1;
        }
        time++;
    }
    __VERIFIER_assert(speed == 7 * burn);
    return 0;
}
