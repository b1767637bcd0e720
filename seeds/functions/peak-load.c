// The peak of a changing load is tracked with a helper.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int larger(int one, int other) {
  return one > other ? one : other;
}

int main(void) {
  int minutes = __VERIFIER_nondet_int();
  assume_abort_if_not(minutes >= 0 && minutes <= 800);
  int load = 0;
  int peak = 0;
  int started = 0;
  for (int minute = 0; minute < minutes; minute++) {
    if (load > 0 && __VERIFIER_nondet_bool()) {
      load--;
    } else {
      load++;
      started++;
    }
    peak = larger(peak, load);
  }
  __VERIFIER_assert(peak >= 2 * started - minutes);
  __VERIFIER_assert(peak <= started);
  return 0;
}
