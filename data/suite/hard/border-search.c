// A pattern search falls back after a mismatch.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int text = __VERIFIER_nondet_int();
    assume_abort_if_not(text >= 0 && text <= 100000);
    int matched = 0;
    int comparisons = 0;
    for (int at = 0; at < text; at++) {
        while (matched > 0 && __VERIFIER_nondet_int()) {
            int shorter = __VERIFIER_nondet_int();
            assume_abort_if_not(shorter >= 0 && shorter < matched);
            matched = shorter;
            comparisons++;
        }
        comparisons++;
        if (__VERIFIER_nondet_int()) {
            matched++;
        }
    }
    __VERIFIER_assert(comparisons <= 2 * text);
    return 0;
}
