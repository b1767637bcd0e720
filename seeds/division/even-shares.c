// What is left is shared among those who are left.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

void share(int *pot, int *paid, int people) {
  while (people > 0) {
    int part = *pot / people;
    *pot -= part;
    *paid += part;
    people--;
  }
}

int main(void) {
  int amount = __VERIFIER_nondet_int();
  assume_abort_if_not(amount >= 0 && amount <= 1000);
  int pot = amount;
  int paid = 0;
  share(&pot, &paid, 7);
  __VERIFIER_assert(paid == amount);
  return 0;
}
