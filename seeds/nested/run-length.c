// Runs of equal symbols are expanded, and each costs a header.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int runs = __VERIFIER_nondet_int();
  assume_abort_if_not(runs >= 0 && runs <= 120);
  int expanded = 0;
  int saved = 0;
  int run = 0;
  while (run < runs) {
    int repeat = __VERIFIER_nondet_int();
    assume_abort_if_not(repeat >= 2 && repeat <= 9);
    for (int copy = 0; copy < repeat; copy++) {
      expanded++;
      saved++;
    }
    saved -= 2;
    run++;
  }
  __VERIFIER_assert(expanded == saved + 2 * runs);
  __VERIFIER_assert(saved >= 0);
  return 0;
}
