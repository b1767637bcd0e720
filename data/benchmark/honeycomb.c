// Each ring of a honeycomb has six cells more than the one inside it.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int rings = __VERIFIER_nondet_int();
    assume_abort_if_not(rings >= 0 && rings <= 20000);
    int cells = 1, ring = 0;
    while (ring < rings) {
        ring++;
        cells += 6 * ring;
    }
    __VERIFIER_assert(cells == 3 * rings * (rings + 1) + 1);
    return 0;
}
