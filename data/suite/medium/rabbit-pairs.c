// Young rabbits grow up, and grown ones breed.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    long pairs[2] = {1, 1};
    int month = 2;
    while (month < 80 && __VERIFIER_nondet_int()) {
        long born = pairs[1];
        pairs[1] += pairs[0];
        pairs[0] = born;
        month++;
    }
    __VERIFIER_assert(pairs[1] >= month - 1);
    return 0;
}
