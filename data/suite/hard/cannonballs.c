// Cannonballs are piled in square layers.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

static long layer(long side) {
    long balls = 0;
    for (long row = 0; row < side; row++) {
        balls += side;
    }
    return balls;
}

int main(void) {
    int height = __VERIFIER_nondet_int();
    assume_abort_if_not(height >= 0 && height <= 2000);
    long pile = 0;
    long built = 0;
    while (built < height) {
        built++;
        pile += layer(built);
    }
    __VERIFIER_assert(6 * pile == (long)height * (height + 1) * (2 * height + 1));
    return 0;
}
