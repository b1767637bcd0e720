// Every seventh day is off.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int days = __VERIFIER_nondet_int();
  assume_abort_if_not(days >= 0 && days <= 360);
  int hours = 0;
  for (int day = 1; day <= days; day++) {
    if (day % 7 == 0) {
      continue;
    }
    hours += 8;
  }
  __VERIFIER_assert(hours == 8 * (days - days / 7));
  return 0;
}
