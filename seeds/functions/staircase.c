// A helper counts strides of two steps, and the caller descends by single ones.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int strides_up(int steps) {
  int strides = 0;
  int climbed = 0;
  while (climbed + 2 <= steps) {
    climbed += 2;
    strides++;
  }
  return strides;
}

int main(void) {
  int stairs = __VERIFIER_nondet_int();
  assume_abort_if_not(stairs >= 0 && stairs <= 900);
  int paces = strides_up(stairs);
  for (int above = stairs; above > 0; above--) {
    paces++;
  }
  __VERIFIER_assert(2 * paces <= 3 * stairs);
  __VERIFIER_assert(2 * paces + 1 >= 3 * stairs);
  return 0;
}
