// Everyone who was called calls three more.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int d = __VERIFIER_nondet_int();
  assume_abort_if_not(d >= 0 && d <= 12);
  long long p = 1;
  long long s = 0;
  while (d-- > 0) {
    s += p;
    p *= 3;
  }
  __VERIFIER_assert(2 * s < p);
  return 0;
}
