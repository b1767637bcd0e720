// Tiles are laid along a wall until none fits.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int wall = __VERIFIER_nondet_int();
    assume_abort_if_not(wall >= 0 && wall <= 20000);
    int gap = wall;
    while (gap >= 30) {
        if (gap >= 120 && __VERIFIER_nondet_int()) {
            gap -= 120;
            continue;
        }
        gap -= 30;
    }
    __VERIFIER_assert(gap == wall % 30);
    return 0;
}
