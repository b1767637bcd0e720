// A right answer gains three marks and a wrong one loses one.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int questions = __VERIFIER_nondet_int();
    assume_abort_if_not(questions >= 0 && questions <= 400);
    int marks = 0, right = 0;
    int asked;
    for (asked = 0; asked < questions; ++asked) {
        _Bool is_right = __VERIFIER_nondet_bool();
        right += is_right;
        marks += is_right ? 3 : -1;
    }
    if (4 * right >= questions) {
        __VERIFIER_assert(marks >= 0);
    }
    return 0;
}
