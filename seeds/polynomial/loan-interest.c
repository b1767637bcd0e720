// Simple interest accrues each month, and is then paid off in parts.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int term = __VERIFIER_nondet_int();
  assume_abort_if_not(term >= 0 && term <= 120);
  int rate = __VERIFIER_nondet_int();
  assume_abort_if_not(rate >= 1 && rate <= 40);
  int owed = 0;
  for (int month = 0; month < term; month++) {
    owed += rate;
  }
  int payments = 0;
  while (owed >= 25) {
    owed -= 25;
    payments++;
  }
  __VERIFIER_assert(25 * payments + owed == term * rate);
  return 0;
}
