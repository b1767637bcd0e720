// The check stands in a helper, under the caller's precondition.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

void taper(int dose) {
  int remaining = dose;
  int given = 0;
  int visits = 0;
  while (remaining > 10) {
    remaining -= 5;
    given += 5;
    visits += 2;
  }
  __VERIFIER_assert(2 * (dose - remaining) == 5 * visits);
  __VERIFIER_assert(given < dose);
}

int main(void) {
  int prescribed = __VERIFIER_nondet_int();
  assume_abort_if_not(prescribed >= 10 && prescribed <= 900);
  taper(prescribed);
  return 0;
}
