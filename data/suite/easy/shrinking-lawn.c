// A mower takes a strip off the long side of a lawn.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int width = __VERIFIER_nondet_int();
    assume_abort_if_not(width >= 1 && width <= 800);
    int length = __VERIFIER_nondet_int();
    assume_abort_if_not(length >= 1 && length <= 800);
    int uncut = width * length;
    int strips = 0;
    while (strips++ < width) {
        uncut -= length;
    }
    __VERIFIER_assert(uncut == 0);
    return 0;
}
