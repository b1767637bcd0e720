// A subscription costs nothing until its trial ends.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int months = __VERIFIER_nondet_int();
  assume_abort_if_not(months >= 0 && months <= 240);
  int trial = __VERIFIER_nondet_int();
  assume_abort_if_not(trial >= 0 && trial <= 12);
  int charged = 0;
  int waived = 0;
  int month = 0;
  while (month < months) {
    if (month >= trial) {
      charged += 11;
    } else {
      waived += 11;
    }
    month++;
  }
  __VERIFIER_assert(charged + waived == 11 * months);
  __VERIFIER_assert(waived <= 11 * trial);
  return 0;
}
