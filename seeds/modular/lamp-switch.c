// A lamp is toggled, and draws power while it is on.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int presses = __VERIFIER_nondet_int();
  assume_abort_if_not(presses >= 0 && presses <= 1000);
  int lit = 0;
  int energy = 0;
  for (int press = 0; press < presses; press++) {
    lit = 1 - lit;
    energy += 6 * lit;
  }
  __VERIFIER_assert(energy == 3 * (presses + lit));
  __VERIFIER_assert(lit == presses % 2);
  return 0;
}
