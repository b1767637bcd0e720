// Half of the players leave in each round.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 1 && n <= 1000);
  int p = n;
  int g = 0;
  int r = 0;
  while (r++ < 12) {
    if (p == 1) break;
    g += p / 2;
    p -= p / 2;
  }
  __VERIFIER_assert(g + p == n);
  return 0;
}
