// A plane climbs, cruises and comes down again.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int cruise = __VERIFIER_nondet_int();
  assume_abort_if_not(cruise >= 0 && cruise <= 400);
  int altitude = 0;
  int burned = 0;
  while (altitude < 90) {
    altitude += 3;
    burned += 5;
  }
  for (int leg = 0; leg < cruise; leg++) {
    burned += 2;
  }
  while (altitude > 0) {
    altitude -= 2;
    burned++;
  }
  __VERIFIER_assert(burned == 2 * cruise + 195);
  return 0;
}
