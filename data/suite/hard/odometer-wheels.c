// Three wheels of an odometer carry into each other.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned char wheel[3] = {0, 0, 0};
    int miles = 0;
    while (miles < 999 && __VERIFIER_nondet_int()) {
        miles++;
        if (++wheel[0] == 10) {
            wheel[0] = 0;
            if (++wheel[1] == 10) {
                wheel[1] = 0;
                ++wheel[2];
            }
        }
    }
    __VERIFIER_assert(wheel[2] == miles / 100 && wheel[0] == miles % 10);
    return 0;
}
