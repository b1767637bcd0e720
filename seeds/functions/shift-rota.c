// A helper names the next of three shifts, and nights pay more.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int next_shift(int shift) {
  return shift == 2 ? 0 : shift + 1;
}

int main(void) {
  int days = __VERIFIER_nondet_int();
  assume_abort_if_not(days >= 0 && days <= 600);
  int shift = 0;
  int nights = 0;
  int wages = 0;
  for (int day = 0; day < days; day++) {
    if (shift == 2) {
      nights++;
      wages += 5;
    }
    wages += 10;
    shift = next_shift(shift);
  }
  __VERIFIER_assert(3 * nights + shift == days);
  __VERIFIER_assert(wages == 10 * days + 5 * nights);
  return 0;
}
