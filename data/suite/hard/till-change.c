// Change is counted out in three sizes of coin.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int owed = __VERIFIER_nondet_int();
    assume_abort_if_not(owed >= 0 && owed <= 100000);
    int rest = owed;
    int large = 0, medium = 0, small = 0;
    while (rest >= 50) {
        rest -= 50;
        large++;
    }
    while (rest >= 10) {
        rest -= 10;
        medium++;
    }
    for (; rest > 0; rest--) {
        small++;
    }
    __VERIFIER_assert(large == owed / 50 && medium == owed % 50 / 10 && small == owed % 10);
    return 0;
}
