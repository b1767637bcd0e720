// One helper prices both legs of a journey.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int fare_for(int distance) {
  int fare = 30;
  int driven = 0;
  while (driven < distance) {
    fare += 4;
    driven++;
  }
  return fare;
}

int main(void) {
  int outward = __VERIFIER_nondet_int();
  assume_abort_if_not(outward >= 0 && outward <= 400);
  int detour = __VERIFIER_nondet_int();
  assume_abort_if_not(detour >= 0 && detour <= 50);
  int there = fare_for(outward);
  int back = fare_for(outward + detour);
  __VERIFIER_assert(back - there == 4 * detour);
  return 0;
}
