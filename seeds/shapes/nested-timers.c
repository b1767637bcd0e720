// Each job gets up to six slices.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 0 && n <= 60);
  int t = 0;
  int i = 0;
  while (++i <= n) {
    int j = 0;
    while (j++ < 6) {
      t += 5;
      if (__VERIFIER_nondet_bool()) break;
    }
  }
  __VERIFIER_assert(t <= 30 * n);
  return 0;
}
