// Every floor of a hotel has twelve rooms, cleaned one by one.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int floors = __VERIFIER_nondet_int();
    assume_abort_if_not(floors >= 1 && floors <= 400);
    int towels = 24 * floors + 5;
    for (int floor = floors; floor >= 1; floor--) {
        int room = 0;
        do {
            towels -= 2;
            room++;
        } while (room < 12);
    }
    __VERIFIER_assert(towels == 5);
    return 0;
}
