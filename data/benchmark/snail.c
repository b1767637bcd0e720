// A snail that gains two units a day is out of the well in time.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int depth = __VERIFIER_nondet_int();
    assume_abort_if_not(depth >= 5 && depth <= 1000000);
    int height = 0, nights = 0;
    while (1) {
        height += 5;
        if (height >= depth) {
            break;
        }
        height -= 3;
        nights++;
    }
    __VERIFIER_assert(2 * nights <= depth - 4);
    return 0;
}
