// Ore is dug, hauled and smelted in three shifts.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int days = __VERIFIER_nondet_int();
    assume_abort_if_not(days >= 0 && days <= 3000);
    int pit = 0, yard = 0, ingots = 0, slag = 0;
    for (int day = 0; day < days; day++) {
        pit += 6;
    }
    while (pit > 0) {
        pit -= 1;
        yard += 1;
    }
    while (yard >= 3) {
        yard -= 3;
        ingots += 2;
        slag += 1;
    }
    __VERIFIER_assert(ingots == 4 * days && slag == 2 * days);
    return 0;
}
