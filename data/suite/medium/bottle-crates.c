// Bottles are packed in crates of twelve and crates on pallets of five.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int bottles = 0, loose = 0, crates = 0, pallets = 0;
    do {
        bottles++;
        loose++;
        if (loose == 12) {
            loose = 0;
            crates++;
        }
        if (crates == 5) {
            crates = 0;
            pallets++;
        }
    } while (bottles < 50000 && __VERIFIER_nondet_int());
    __VERIFIER_assert(pallets == bottles / 60);
    return 0;
}
