// An hourglass is turned at will, and no grain is lost.
#define GRAINS 250000
#define MIN(a, b) ((a) < (b) ? (a) : (b))
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int top = GRAINS, bottom = 0;
    do {
        if (__VERIFIER_nondet_int()) {
            int was_top = top;
            top = bottom;
            bottom = was_top;
        }
        int fallen = MIN(top, 3);
        top -= fallen;
        bottom += fallen;
    } while (__VERIFIER_nondet_int());
    __VERIFIER_assert(bottom <= GRAINS);
    return 0;
}
