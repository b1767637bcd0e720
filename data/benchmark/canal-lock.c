// A gate of the lock opens only when the water is level with its side.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

enum Gate { SHUT, LOWER, UPPER };

int main(void) {
    int rise = __VERIFIER_nondet_int();
    assume_abort_if_not(rise >= 1 && rise <= 100000);
    enum Gate open = LOWER;
    int level = 0;
    while (__VERIFIER_nondet_int()) {
        switch (open) {
        case SHUT:
            if (__VERIFIER_nondet_int()) {
                if (level < rise) level++; else open = UPPER;
            } else {
                if (level > 0) level--; else open = LOWER;
            }
            break;
        default:
            if (__VERIFIER_nondet_int()) open = SHUT;
        }
    }
    __VERIFIER_assert(open != UPPER || level == rise);
    return 0;
}
