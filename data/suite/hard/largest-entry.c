// The largest entry of a table is at least any entry picked.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

#define COUNT 800

int main(void) {
    int entry[COUNT];
    int pick = __VERIFIER_nondet_int();
    assume_abort_if_not(pick >= 0 && pick <= COUNT - 1);
    for (int i = 0; i < COUNT; i++) {
        entry[i] = __VERIFIER_nondet_int();
    }
    int largest = entry[0];
    int at = 1;
    while (at < COUNT) {
        largest = entry[at] > largest ? entry[at] : largest;
        at++;
    }
    __VERIFIER_assert(largest >= entry[pick]);
    return 0;
}
