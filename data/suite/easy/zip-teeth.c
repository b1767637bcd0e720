// A zip closes from the bottom while a marker counts what is open.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    unsigned teeth = __VERIFIER_nondet_uint();
    assume_abort_if_not(teeth <= 600);
    unsigned closed = 0;
    unsigned open = 2 * teeth;
    while (1) {
        if (!(closed < teeth)) {
            break;
        }
        closed += 1;
        open -= 2;
    }
    __VERIFIER_assert(open == 0);
    return 0;
}
