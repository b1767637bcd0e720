// The rent rises by the same amount each year.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int years = __VERIFIER_nondet_int();
  assume_abort_if_not(years >= 1 && years <= 30);
  int rise = __VERIFIER_nondet_int();
  assume_abort_if_not(rise >= 0 && rise <= 20);
  long long rent = 100;
  long long paid = 0;
  int left = years;
  while (1) {
    paid += rent;
    if (--left == 0) break;
    rent += rise;
  }
  __VERIFIER_assert(2 * paid == years * (100 + rent));
  return 0;
}
