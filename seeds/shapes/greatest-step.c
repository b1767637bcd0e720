// No step is longer than the longest.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned char __VERIFIER_nondet_uchar(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 0 && n <= 100);
  int s = 0;
  int m = 0;
  int k = n;
  while (k-- > 0) {
    int d = __VERIFIER_nondet_uchar();
    if (d > m) {
      m = d;
    }
    s += d;
  }
  __VERIFIER_assert(s <= n * m);
  return 0;
}
