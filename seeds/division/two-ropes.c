// The longer rope is cut by the shorter one.
extern void abort(void);
extern void reach_error(void);
extern unsigned char __VERIFIER_nondet_uchar(void);
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int a = 6 * (1 + __VERIFIER_nondet_uchar());
  int b = 15 * (1 + __VERIFIER_nondet_uchar());
  int cuts = 0;
  while (cuts++ < 100) {
    if (a == b) break;
    if (a < b) {
      b -= a;
    } else {
      a -= b;
    }
  }
  __VERIFIER_assert(a >= 3 && b >= 3);
  return 0;
}
