// Five working days of wages are followed by a weekend of spending.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int weeks = __VERIFIER_nondet_int();
  assume_abort_if_not(weeks >= 0 && weeks <= 100);
  int purse = 50;
  int calendar = 0;
  for (int week = 0; week < weeks; week++) {
    for (int workday = 0; workday < 5; workday++) {
      purse += 8;
      calendar++;
    }
    for (int holiday = 0; holiday < 2; holiday++) {
      purse -= 13;
      calendar++;
    }
  }
  __VERIFIER_assert(purse == 2 * calendar + 50);
  __VERIFIER_assert(calendar == 7 * weeks);
  return 0;
}
