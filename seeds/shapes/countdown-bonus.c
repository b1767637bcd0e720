// Earlier rounds are worth more.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 0 && n <= 300);
  int k = n;
  int s = 0;
  while (--k >= 0) {
    s += 4 * k + 2;
  }
  __VERIFIER_assert(s == 2 * n * n);
  return 0;
}
