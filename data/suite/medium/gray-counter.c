// A counter is shown in a code where one bit changes at a time.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    unsigned short count = 0;
    unsigned short code = 0;
    while (__VERIFIER_nondet_int()) {
        unsigned short next = count + 1;
        unsigned short changed = count ^ next;
        code ^= changed ^ (changed >> 1);
        count = next;
    }
    __VERIFIER_assert(code != 0 || count == 0);
    return 0;
}
