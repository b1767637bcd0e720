extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int guests = __VERIFIER_nondet_int();
    assume_abort_if_not(guests >= 0 && guests <= 30000);
    int inside = 0;
    int greetings = 0;
    while (inside < guests) {
        greetings += 2 * inside;
        inside++;
    }
    __VERIFIER_assert(greetings + guests == guests * guests);
    return 0;
}
