// Runs are merged three at a time.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 1 && n <= 700);
  int r = n;
  int w = 0;
  while (1) {
    if (!(r >= 3)) break;
    w = w + r / 3;
    r = r / 3 + r % 3;
  }
  __VERIFIER_assert(w == (n - 1) / 2);
  return 0;
}
