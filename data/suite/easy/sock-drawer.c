// Socks come out of the wash one by one and are paired.
extern void abort(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned int washed = 0, pairs = 0;
    _Bool holding = 0;
    for (; washed < 999; washed++) {
        if (holding) {
            pairs++;
        }
        holding = !holding;
    }
    __VERIFIER_assert(pairs == 499);
    return 0;
}
