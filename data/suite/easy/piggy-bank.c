// Coins go from a purse into a piggy bank, through a pointer.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

static void move(int *from, int *to, int coins) {
    *from -= coins;
    *to += coins;
}

int main(void) {
    int savings = __VERIFIER_nondet_int();
    assume_abort_if_not(savings >= 0 && savings <= 7000);
    int purse[1] = {savings};
    int bank[1] = {0};
    while (purse[0] > 2) {
        move(purse, bank, 3);
    }
    __VERIFIER_assert(bank[0] >= savings - 2);
    return 0;
}
