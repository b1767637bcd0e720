extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int price = __VERIFIER_nondet_int();
    assume_abort_if_not(price >= 0 && price <= 1000000);
    int owed = price;
    int coins = 0;
    while (owed >= 5) {
        owed -= 5;
        coins++;
    }
    __VERIFIER_assert(5 * coins + 4 >= price);
    return 0;
}
