// The hare sleeps until the tortoise has come half way.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int half = __VERIFIER_nondet_int();
    assume_abort_if_not(half >= 1 && half <= 20000);
    int tortoise = 0;
    int hare = 0;
    while (tortoise < 2 * half) {
        if (tortoise >= half) {
            hare += 2;
        }
        tortoise++;
    }
    __VERIFIER_assert(hare == tortoise);
    return 0;
}
