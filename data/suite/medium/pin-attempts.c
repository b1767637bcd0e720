// A card is blocked after three wrong codes in a row.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int wrong = 0;
    _Bool is_blocked = 0;
    int paid_while_blocked = 0;
    const int pin = __VERIFIER_nondet_int();
    for (int visit = 0; visit < 1000; visit++) {
        int code = __VERIFIER_nondet_int();
        if (wrong < 3 && code == pin) {
            paid_while_blocked += is_blocked;
            wrong = 0;
        } else if (wrong < 3 && ++wrong == 3) {
            is_blocked = 1;
        }
    }
    __VERIFIER_assert(paid_while_blocked == 0);
    return 0;
}
