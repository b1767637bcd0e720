// A leaf that gets three children becomes an inner node.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

struct Tree { int leaves; int inner; };

int main(void) {
    struct Tree tree = {1, 0};
    while (__VERIFIER_nondet_int() && tree.inner < 1000000) {
        int grown = __VERIFIER_nondet_int();
        assume_abort_if_not(grown >= 1 && grown <= tree.leaves);
        tree.inner += grown;
        tree.leaves += 2 * grown;
    }
    __VERIFIER_assert(tree.leaves > tree.inner);
    return 0;
}
