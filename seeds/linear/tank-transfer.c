// Water moves between two tanks, and a little is spilled each time.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int supply = __VERIFIER_nondet_int();
  assume_abort_if_not(supply >= 0 && supply <= 900);
  int source = supply;
  int target = 0;
  int spilled = 0;
  while (source >= 5) {
    source -= 5;
    target += 4;
    spilled++;
  }
  __VERIFIER_assert(source + target + spilled == supply);
  __VERIFIER_assert(target == 4 * spilled);
  return 0;
}
