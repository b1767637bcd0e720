// Two workers take turns in a room for one.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int first = 0, second = 0, turn = 1;
    while (__VERIFIER_nondet_int()) {
        if (__VERIFIER_nondet_int()) {
            if (first == 0) {
                first = 1;
                turn = 2;
            } else if (first == 1 && (second == 0 || turn == 1)) {
                first = 2;
            } else if (first == 2) {
                first = 0;
            }
        } else {
            if (second == 0) {
                second = 1;
                turn = 1;
            } else if (second == 1 && (first == 0 || turn == 2)) {
                second = 2;
            } else if (second == 2) {
                second = 0;
            }
        }
    }
    __VERIFIER_assert(first + second < 4);
    return 0;
}
