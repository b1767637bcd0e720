// Cubes are added up beside the plain numbers.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    long plain = 0;
    long cubes = 0;
    long n = 0;
    while (n < 1000) {
        if (!__VERIFIER_nondet_int()) {
            break;
        }
        n += 1;
        plain += n;
        cubes += n * n * n;
    }
    __VERIFIER_assert(cubes == plain * plain);
    return 0;
}
