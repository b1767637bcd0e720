// The best three scores of a contest are kept in order.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    int best[3] = {0, 0, 0};
    do {
        int score = __VERIFIER_nondet_int();
        if (score > best[0]) {
            best[2] = best[1];
            best[1] = best[0];
            best[0] = score;
        } else if (score > best[1]) {
            best[2] = best[1];
            best[1] = score;
        } else if (score > best[2]) {
            best[2] = score;
        }
    } while (__VERIFIER_nondet_int());
    __VERIFIER_assert(best[0] >= best[2]);
    return 0;
}
