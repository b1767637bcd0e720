// A battery charges until it is full, and then only warms.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int minutes = __VERIFIER_nondet_int();
  assume_abort_if_not(minutes >= 0 && minutes <= 500);
  int charge = 20;
  int heat = 0;
  for (int minute = 0; minute < minutes; minute++) {
    if (charge < 100) {
      charge += 4;
    } else {
      heat++;
    }
  }
  __VERIFIER_assert(charge + 4 * heat == 4 * minutes + 20);
  __VERIFIER_assert(heat == 0 || charge == 100);
  return 0;
}
