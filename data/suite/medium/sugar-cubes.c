// A cube of sugar lumps grows by one layer on three faces.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int wanted = __VERIFIER_nondet_int();
    assume_abort_if_not(wanted >= 0 && wanted <= 1000);
    long edge = 0;
    long face = 0;
    long lumps = 0;
    do {
        lumps += 3 * face + 3 * edge + 1;
        face += 2 * edge + 1;
        edge++;
    } while (edge <= wanted);
    __VERIFIER_assert(lumps == face * edge);
    return 0;
}
