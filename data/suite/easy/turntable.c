// A turntable is turned by quarters, either way.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

static int turned(int angle, int by) {
    return (angle + by + 360) % 360;
}

int main(void) {
    int angle = 45;
    for (int move = __VERIFIER_nondet_int(); move != 0; move = __VERIFIER_nondet_int()) {
        angle = turned(angle, move > 0 ? 90 : -90);
    }
    __VERIFIER_assert(angle != 0 && angle != 180);
    return 0;
}
