// Cutting corners off a solid and raising its faces keeps Euler's formula.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int corners = 8, edges = 12, faces = 6;
    while (__VERIFIER_nondet_int() && edges < 1000000) {
        if (__VERIFIER_nondet_int()) {
            corners += 2;
            edges += 3;
            faces += 1;
        } else {
            corners += 1;
            edges += 4;
            faces += 3;
        }
    }
    __VERIFIER_assert(corners + faces > edges);
    return 0;
}
