// A timer is wound up and runs down in whole steps of five seconds.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int seconds = 0;
    int turns = 0;
    while (turns++ < 300 && __VERIFIER_nondet_int()) {
        if (seconds >= 15) {
            seconds -= __VERIFIER_nondet_int() ? 5 : 15;
        } else {
            seconds += 60;
        }
    }
    __VERIFIER_assert(seconds != 7 && seconds != 33);
    return 0;
}
