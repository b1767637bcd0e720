extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int boxes = __VERIFIER_nondet_int();
    assume_abort_if_not(boxes >= 0 && boxes <= 100000);
    int stock = 0;
    for (int b = 0; b < boxes; b++) {
        stock += 12;
    }
    int sold = 0;
    while (stock >= 4) {
        stock -= 4;
        sold++;
    }
    __VERIFIER_assert(sold == 3 * boxes);
    return 0;
}
