// A mean moves a quarter of the way to each reading.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern unsigned char __VERIFIER_nondet_uchar(void);
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_uchar();
  int m = 50;
  int i = 0;
  while (i++ < n) {
    int v = __VERIFIER_nondet_int();
    if (v < 0 || v > 100) break;
    m = (3 * m + v) / 4;
  }
  __VERIFIER_assert(m >= 0 && m <= 100);
  return 0;
}
