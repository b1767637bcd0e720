// A fee grows faster after ten days.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int late = __VERIFIER_nondet_int();
  assume_abort_if_not(late >= 0 && late <= 60);
  int day = 0;
  int fee = 0;
  while (1) {
    if (day == late) break;
    if (day < 10) {
      fee += 2;
    } else {
      fee += 5;
    }
    day++;
  }
  __VERIFIER_assert(late < 10 || fee == 5 * late - 30);
  return 0;
}
