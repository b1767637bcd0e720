// Every booking is entered on two accounts.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

typedef struct {
    long debit;
    long credit;
} Account;

static void book(Account *to, Account *from, int amount) {
    to->debit += amount;
    from->credit += amount;
}

int main(void) {
    Account cash = {0, 0};
    Account sales = {0, 0};
    for (int entry = 0; entry < 10000; entry++) {
        int amount = __VERIFIER_nondet_int();
        if (amount > 0) {
            book(&cash, &sales, amount);
        } else {
            book(&sales, &cash, 5);
        }
    }
    __VERIFIER_assert(cash.debit <= cash.credit || sales.credit > sales.debit);
    return 0;
}
