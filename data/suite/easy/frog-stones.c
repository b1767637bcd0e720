// A frog jumps three stones forward or six back.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern long __VERIFIER_nondet_long(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    long stone = __VERIFIER_nondet_long();
    assume_abort_if_not(stone >= -1000 && stone <= 1000);
    const long start = stone;
    int energy = 500;
    while (energy > 0) {
        if (__VERIFIER_nondet_int()) {
            stone += 3;
            energy -= 1;
        } else {
            stone -= 6;
            energy -= 2;
        }
    }
    __VERIFIER_assert(stone != start + 1);
    return 0;
}
