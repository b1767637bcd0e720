// Two counters of a tape run against each other and wrap around.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    unsigned long played = 0, remaining = 0;
    while (__VERIFIER_nondet_int()) {
        unsigned long step = __VERIFIER_nondet_uint();
        played += step;
        remaining -= step;
    }
    __VERIFIER_assert(played != 1 || remaining == 4294967295UL);
    return 0;
}
