// A new straight cut adds at most one piece more than the cuts before it.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int cuts = 0, pieces = 1;
    while (cuts < 30000 && __VERIFIER_nondet_int()) {
        int crossed = __VERIFIER_nondet_int();
        assume_abort_if_not(crossed >= 0 && crossed <= cuts);
        pieces += crossed + 1;
        cuts++;
    }
    __VERIFIER_assert(2 * pieces <= cuts * cuts + cuts + 2);
    return 0;
}
