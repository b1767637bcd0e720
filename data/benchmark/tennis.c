// A game is won with at least four points and a lead of two.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int server = 0, receiver = 0, over = 0;
    while (!over && server + receiver < 1000000) {
        if (__VERIFIER_nondet_int()) {
            server++;
        } else {
            receiver++;
        }
        over = (server >= 4 && server >= receiver + 2) || (receiver >= 4 && receiver >= server + 2);
    }
    __VERIFIER_assert(server <= 4 || server - receiver <= 2);
    return 0;
}
