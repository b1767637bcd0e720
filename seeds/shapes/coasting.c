// A cart slows down until it stands.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  long long u = __VERIFIER_nondet_int();
  assume_abort_if_not(u >= 0 && u <= 100);
  long long v = 3 * u;
  long long x = 0;
  while (1) {
    if (!(v > 0)) break;
    v = v - 3;
    x = x + v;
  }
  __VERIFIER_assert(2 * x == 3 * u * (u - 1));
  return 0;
}
