// Rows of seats are counted until the hall ends.
extern void abort(void);
extern void reach_error(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  unsigned int r = __VERIFIER_nondet_uint();
  assume_abort_if_not(r <= 40);
  unsigned int w = __VERIFIER_nondet_uint();
  assume_abort_if_not(w <= 30);
  unsigned int s = 0;
  unsigned int i = 0;
  while (1) {
    if (i == r) break;
    unsigned int j = 0;
    while (1) {
      if (j == w) break;
      s += 2;
      j++;
    }
    s++;
    i++;
  }
  __VERIFIER_assert(s == r * (2 * w + 1));
  return 0;
}
