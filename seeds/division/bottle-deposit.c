// Five empty bottles buy a full one.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int bought = __VERIFIER_nondet_int();
  assume_abort_if_not(bought >= 1 && bought <= 500);
  int empty = bought;
  int drunk = bought;
  while (1) {
    int fresh = empty / 5;
    if (fresh == 0) break;
    drunk += fresh;
    empty -= 4 * fresh;
  }
  __VERIFIER_assert(4 * drunk < 5 * bought);
  return 0;
}
