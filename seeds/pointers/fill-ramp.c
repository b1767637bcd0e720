// A cursor writes a ramp of values.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

#define N 50

int main(void) {
  int a[N];
  int k = __VERIFIER_nondet_int();
  assume_abort_if_not(k >= 0 && k < N);
  int *p = a;
  int v = 10;
  int i = 0;
  while (i++ < N) {
    *p = v;
    p++;
    v += 4;
  }
  __VERIFIER_assert(a[k] == 10 + 4 * k);
  return 0;
}
