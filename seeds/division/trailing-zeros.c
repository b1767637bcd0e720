// Zeros are taken off the end of a price.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 1 && n <= 9000);
  int m = n;
  int u = 1;
  while (1) {
    if (m % 10 != 0) break;
    m /= 10;
    u *= 10;
  }
  __VERIFIER_assert(m != n || u == 1);
  return 0;
}
