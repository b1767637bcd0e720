// Minutes carry into hours.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int duration = __VERIFIER_nondet_int();
  assume_abort_if_not(duration >= 0 && duration <= 1000);
  int minutes = 0;
  int hours = 0;
  for (int tick = 0; tick < duration; tick++) {
    minutes++;
    if (minutes == 60) {
      minutes = 0;
      hours++;
    }
  }
  __VERIFIER_assert(60 * hours + minutes == duration);
  __VERIFIER_assert(minutes < 60);
  return 0;
}
