extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int position = 2;
    while (__VERIFIER_nondet_int() && position < 1000000) {
        if (__VERIFIER_nondet_int()) {
            position += 6;
        } else {
            position += 15;
        }
    }
    __VERIFIER_assert(position != 9000);
    return 0;
}
