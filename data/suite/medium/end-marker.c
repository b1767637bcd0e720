// A search is stopped by a marker at the end of the table.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int table[300];

int main(void) {
    for (int i = 0; i < 300; i++) {
        table[i] = __VERIFIER_nondet_int();
    }
    int last = __VERIFIER_nondet_int();
    assume_abort_if_not(last >= 0 && last <= 299);
    int key = __VERIFIER_nondet_int();
    table[last] = key;
    int *probe = table;
    int steps = 0;
    while (probe[steps] != key) {
        steps++;
    }
    __VERIFIER_assert(steps < 300);
    return 0;
}
