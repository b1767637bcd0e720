// A baker turns flour into loaves, or into rolls two at a time.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int flour = __VERIFIER_nondet_int();
    assume_abort_if_not(flour >= 0 && flour <= 5000);
    int left = flour;
    int loaves = 0;
    int rolls = 0;
    while (left >= 5) {
        if (__VERIFIER_nondet_int()) {
            left -= 5;
            loaves++;
        } else {
            left--;
            rolls += 2;
        }
    }
    __VERIFIER_assert(10 * loaves + rolls + 10 > 2 * flour);
    return 0;
}
