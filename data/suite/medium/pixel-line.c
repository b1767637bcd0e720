// A shallow line is drawn pixel by pixel.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int run = __VERIFIER_nondet_int();
    assume_abort_if_not(run >= 1 && run <= 2000);
    int rise = __VERIFIER_nondet_int();
    assume_abort_if_not(rise >= 0 && rise <= 2000);
    assume_abort_if_not(rise <= run);
    int error = 2 * rise - run;
    int y = 0;
    for (int x = 0; x < run; x++) {
        if (error > 0) {
            y++;
            error -= 2 * run;
        }
        error += 2 * rise;
    }
    __VERIFIER_assert(y <= run && error <= 2 * run);
    return 0;
}
