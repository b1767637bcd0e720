// Turns go round a table for a limited time.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 0 && n <= 100);
  int c = 0;
  int i = 0;
  int p = 2;
  while (c++ < 100) {
    if (!(i < n)) break;
    p = (p + 3) % 8;
    i = i + 1;
  }
  __VERIFIER_assert(p == (2 + 3 * n) % 8);
  return 0;
}
