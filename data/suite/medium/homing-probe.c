// A probe moves towards zero from either side.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int start = __VERIFIER_nondet_int();
    assume_abort_if_not(start >= -50000 && start <= 50000);
    int position = start;
    int fuel = 0;
    while (position != 0) {
        position += position > 0 ? -1 : 1;
        fuel += 3;
    }
    __VERIFIER_assert(fuel == 3 * (start < 0 ? -start : start));
    return 0;
}
