// A block of memory is halved until it is just large enough.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    unsigned wanted = __VERIFIER_nondet_uint();
    assume_abort_if_not(wanted >= 1 && wanted <= 4096);
    unsigned size = 65536;
    unsigned address = 0;
    while (size / 2 >= wanted) {
        size /= 2;
        if (__VERIFIER_nondet_int()) {
            address += size;
        }
    }
    __VERIFIER_assert((address ^ size) + size <= 65536 && address + wanted <= 65536);
    return 0;
}
