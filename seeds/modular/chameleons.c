// When two colours meet, both take the third.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int meetings = __VERIFIER_nondet_int();
  assume_abort_if_not(meetings >= 0 && meetings <= 300);
  int red = 700;
  int green = 701;
  int blue = 702;
  for (int met = 0; met < meetings; met++) {
    if (__VERIFIER_nondet_bool()) {
      red += 2;
      green--;
      blue--;
    } else if (__VERIFIER_nondet_bool()) {
      green += 2;
      red--;
      blue--;
    } else {
      blue += 2;
      red--;
      green--;
    }
  }
  __VERIFIER_assert(red != green);
  __VERIFIER_assert(red + green + blue == 2103);
  return 0;
}
