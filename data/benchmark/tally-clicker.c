// Wrong: a one-byte tally falls behind after 255 visitors.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int visitors = __VERIFIER_nondet_int();
    assume_abort_if_not(visitors >= 1 && visitors <= 300);
    unsigned char shown = 0;
    for (int passed = 0; passed < visitors; passed++) {
        shown++;
    }
    __VERIFIER_assert(shown == visitors);
    return 0;
}
