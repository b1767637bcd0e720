// A window is resized in steps that keep its shape.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int across = __VERIFIER_nondet_int();
    assume_abort_if_not(across >= 1 && across <= 32);
    int down = __VERIFIER_nondet_int();
    assume_abort_if_not(down >= 1 && down <= 32);
    int width = across, height = down;
    for (int notch = 0; notch < 1000; notch++) {
        if (__VERIFIER_nondet_int()) {
            width += across;
            height += down;
        } else if (width > across) {
            width -= across;
            height -= down;
        }
    }
    __VERIFIER_assert(width != height || across == down);
    return 0;
}
