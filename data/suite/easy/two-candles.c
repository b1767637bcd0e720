// A thin candle burns twice as fast as a thick one.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int thick = __VERIFIER_nondet_int();
    assume_abort_if_not(thick >= 10 && thick <= 900);
    int thin = 2 * thick + 4;
    int minutes = 0;
    do {
        thin -= 2;
        --thick;
        minutes += 15;
    } while (thick > 0);
    __VERIFIER_assert(thin == 4);
    return 0;
}
