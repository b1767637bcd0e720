// Every ninth coffee is free.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int cups = 0;
    int free_cups = 0;
    int paid = 0;
    while (__VERIFIER_nondet_int()) {
        if (cups == 9000) {
            break;
        }
        ++cups;
        if (cups % 9 == 0) {
            ++free_cups;
        } else {
            paid += 3;
        }
    }
    __VERIFIER_assert(paid >= 24 * free_cups);
    return 0;
}
