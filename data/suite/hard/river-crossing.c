// A farmer ferries a wolf, a goat and a cabbage, one at a time.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    _Bool farmer = 0, wolf = 0, goat = 0, cabbage = 0;
    int trips = 0;
    while (trips < 1000 && !(wolf && goat && cabbage)) {
        int cargo = __VERIFIER_nondet_int();
        if (cargo == 1 && wolf == farmer) {
            wolf = !wolf;
        } else if (cargo == 2 && goat == farmer) {
            goat = !goat;
        } else if (cargo == 3 && cabbage == farmer) {
            cabbage = !cabbage;
        }
        farmer = !farmer;
        trips++;
    }
    if (wolf && goat && cabbage) {
        __VERIFIER_assert(trips >= 5);
    }
    return 0;
}
