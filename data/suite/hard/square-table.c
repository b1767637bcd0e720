// A table of squares is built from its own entries.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

long squares[1001];

int main(void) {
    int last = __VERIFIER_nondet_int();
    assume_abort_if_not(last >= 2 && last <= 1000);
    squares[1] = 1;
    for (int n = 2; n <= last; n++) {
        squares[n] = 2 * squares[n - 1] - squares[n - 2] + 2;
    }
    __VERIFIER_assert(squares[last] == (long)last * last);
    return 0;
}
