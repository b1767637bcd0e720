// A ferry loads cars, crosses, and unloads them.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int waiting = __VERIFIER_nondet_int();
    assume_abort_if_not(waiting >= 0 && waiting <= 2500);
    int deck = 0;
    int weight = 900;
    for (int car = 0; car < waiting; car++) {
        deck++;
        weight += 2;
    }
    while (deck > 0) {
        weight -= 2;
        deck--;
    }
    __VERIFIER_assert(weight == 900);
    return 0;
}
