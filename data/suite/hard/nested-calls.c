// A recursive rule is run with a counter in place of the stack.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int start = __VERIFIER_nondet_int();
    assume_abort_if_not(start >= -1000 && start <= 100);
    int value = start;
    int pending = 1;
    while (pending > 0) {
        if (value > 100) {
            value -= 10;
            pending--;
        } else {
            value += 11;
            pending++;
        }
    }
    __VERIFIER_assert(value == 91);
    return 0;
}
