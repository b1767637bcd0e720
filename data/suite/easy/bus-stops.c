// Passengers get on and off a bus along its route.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int aboard = 0, boarded = 0, alighted = 0;
    for (int stop = 0; stop < 200; stop++) {
        int on = __VERIFIER_nondet_int();
        int off = __VERIFIER_nondet_int();
        if (on < 0 || on > 30 || off < 0 || off > aboard) {
            continue;
        }
        aboard += on - off;
        boarded += on;
        alighted += off;
    }
    __VERIFIER_assert(alighted <= boarded);
    return 0;
}
