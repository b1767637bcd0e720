// Strips of paper are glued end to end, with an overlap.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

static int glue(int length, int strip) {
    return length == 0 ? strip : length + strip - 2;
}

int main(void) {
    int wanted = __VERIFIER_nondet_int();
    assume_abort_if_not(wanted >= 1 && wanted <= 3000);
    int strips = 1;
    int length = glue(0, 20);
    while (strips != wanted) {
        length = glue(length, 20);
        strips = strips + 1;
    }
    __VERIFIER_assert(length > 18 * wanted);
    return 0;
}
