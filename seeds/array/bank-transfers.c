// Money moves between three accounts, and the bank takes a fee.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int transfers = __VERIFIER_nondet_int();
  assume_abort_if_not(transfers >= 0 && transfers <= 300);
  int accounts[3] = {0};
  int fees = 0;
  for (int made = 0; made < transfers; made++) {
    int payer = __VERIFIER_nondet_int();
    assume_abort_if_not(payer >= 0 && payer <= 2);
    accounts[payer] -= 11;
    accounts[(payer + 1) % 3] += 10;
    fees++;
  }
  __VERIFIER_assert(accounts[0] + accounts[1] + accounts[2] + fees == 0);
  __VERIFIER_assert(fees == transfers);
  return 0;
}
