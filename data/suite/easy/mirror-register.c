// A shadow register keeps the inverse of a control register.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

unsigned control;
unsigned shadow = ~0u;

static void set(unsigned bits) {
    control |= bits;
    shadow &= ~bits;
}

static void clear(unsigned bits) {
    control &= ~bits;
    shadow |= bits;
}

int main(void) {
    while (__VERIFIER_nondet_int()) {
        if (__VERIFIER_nondet_int()) {
            set(__VERIFIER_nondet_uint());
        } else {
            clear(__VERIFIER_nondet_uint());
        }
    }
    __VERIFIER_assert(control >= 256 || shadow >= 0xFFFFFF00u);
    return 0;
}
