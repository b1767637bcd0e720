// Spending comes from savings while they last, and then from credit.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int savings = __VERIFIER_nondet_int();
  assume_abort_if_not(savings >= 0 && savings <= 300);
  int purchases = __VERIFIER_nondet_int();
  assume_abort_if_not(purchases >= 0 && purchases <= 700);
  int balance = savings;
  int debt = 0;
  int bought = 0;
  while (bought < purchases) {
    if (balance > 0) {
      balance--;
    } else {
      debt++;
    }
    bought++;
  }
  __VERIFIER_assert(balance - debt == savings - purchases);
  __VERIFIER_assert(debt == 0 || balance == 0);
  return 0;
}
