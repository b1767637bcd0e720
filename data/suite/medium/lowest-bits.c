// Pending interrupts are served from the lowest bit up.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    const unsigned raised = __VERIFIER_nondet_uint();
    unsigned pending = raised;
    unsigned served = 0;
    while (pending) {
        unsigned lowest = pending & -pending;
        served += lowest;
        pending -= lowest;
    }
    __VERIFIER_assert(served == raised);
    return 0;
}
