// A square patio grows by one border of slabs at a time.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int budget = __VERIFIER_nondet_int();
    assume_abort_if_not(budget >= 1 && budget <= 100000);
    int side = 1, slabs = 1;
    for (; slabs + 4 * side + 4 <= budget; side += 2) {
        slabs += 4 * side + 4;
    }
    __VERIFIER_assert(side * side <= budget);
    return 0;
}
