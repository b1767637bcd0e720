// Boxes take ribbon and bows from two rolls.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int boxes = __VERIFIER_nondet_int();
    assume_abort_if_not(boxes >= 1 && boxes <= 900);
    int ribbon = 7 * boxes;
    int bows = 2 * boxes;
    int wrapped = 0;
    while (wrapped < boxes) {
        int is_large = __VERIFIER_nondet_int();
        __VERIFIER_assert(ribbon >= 7 && bows >= 2);
        ribbon -= is_large ? 7 : 4;
        bows -= is_large ? 2 : 1;
        wrapped++;
    }
    return 0;
}
