// Two fractions close in on a number from both sides.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

struct fraction {
    long top;
    long bottom;
};

int main(void) {
    struct fraction low = {0, 1}, high = {1, 1};
    for (int depth = 0; depth < 30; depth++) {
        struct fraction middle = {low.top + high.top, low.bottom + high.bottom};
        if (__VERIFIER_nondet_int()) {
            low = middle;
        } else {
            high = middle;
        }
    }
    __VERIFIER_assert(low.top != high.top || low.bottom != high.bottom);
    return 0;
}
