// The largest square plot with a path that the seed will cover.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  long long s = __VERIFIER_nondet_int();
  assume_abort_if_not(s >= 0 && s <= 5000);
  long long l = 0;
  long long h = 100;
  int t = 0;
  while (t++ < 10) {
    if (l + 1 == h) break;
    long long m = (l + h) / 2;
    if (m * (m + 2) > s) {
      h = m;
      continue;
    }
    l = m;
  }
  __VERIFIER_assert(l * l + 2 * l <= s);
  return 0;
}
