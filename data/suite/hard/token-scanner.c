// A scanner skips blanks and reads words until the text ends.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int length = __VERIFIER_nondet_int();
    assume_abort_if_not(length >= 0 && length <= 50000);
    int at = 0, words = 0, letters = 0;
    while (at < length) {
        while (at < length && __VERIFIER_nondet_int()) {
            at++;
        }
        if (at == length) {
            break;
        }
        words++;
        do {
            at++;
            letters++;
        } while (at < length && __VERIFIER_nondet_int());
    }
    __VERIFIER_assert(words <= letters && letters <= length);
    return 0;
}
