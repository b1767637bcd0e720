// A tank is filled, and then drained twice as fast.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 0 && n <= 500);
  int x = 0;
  int t = 0;
  while (1) {
    if (t >= n) break;
    x += 6;
    t++;
  }
  while (1) {
    if (x < 12) break;
    x -= 12;
    t++;
  }
  __VERIFIER_assert(t == n + n / 2);
  return 0;
}
