// A cubic is tabulated with additions alone.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int steps = __VERIFIER_nondet_int();
    assume_abort_if_not(steps >= 0 && steps <= 5000);
    long value = 5, first = 3, second = 12;
    long x = 0;
    while (x != steps) {
        value += first;
        first += second;
        second += 12;
        ++x;
    }
    __VERIFIER_assert(value == 2L * steps * steps * steps + steps + 5);
    return 0;
}
