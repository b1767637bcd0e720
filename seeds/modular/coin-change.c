// Small coins are changed for a large one whenever there are enough.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int sales = __VERIFIER_nondet_int();
  assume_abort_if_not(sales >= 0 && sales <= 600);
  int pennies = 0;
  int dimes = 0;
  int income = 0;
  for (int sale = 0; sale < sales; sale++) {
    int tip = __VERIFIER_nondet_int();
    assume_abort_if_not(tip >= 1 && tip <= 9);
    pennies += tip;
    income += tip;
    if (pennies >= 10) {
      pennies -= 10;
      dimes++;
    }
  }
  __VERIFIER_assert(income % 10 == pennies);
  __VERIFIER_assert(dimes <= sales);
  return 0;
}
