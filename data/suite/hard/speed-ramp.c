// A motor speeds up to a limit and holds it.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int limit = __VERIFIER_nondet_int();
    assume_abort_if_not(limit >= 1 && limit <= 300);
    int ticks = __VERIFIER_nondet_int();
    assume_abort_if_not(ticks >= 300 && ticks <= 5000);
    long speed = 0;
    long travelled = 0;
    for (long tick = 0; tick < ticks; tick++) {
        if (speed < limit) {
            speed++;
        }
        travelled += speed;
    }
    __VERIFIER_assert(2 * travelled == 2L * limit * ticks - (long)limit * (limit - 1));
    return 0;
}
