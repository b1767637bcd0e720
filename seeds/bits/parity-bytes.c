// Two running checks of one stream.
extern void abort(void);
extern void reach_error(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  unsigned int n = __VERIFIER_nondet_uint();
  assume_abort_if_not(n <= 64);
  unsigned int x = 0;
  unsigned int y = 0;
  unsigned int i = 0;
  while (1) {
    if (i >= n) break;
    unsigned int v = __VERIFIER_nondet_uint() & 255;
    x ^= v;
    y |= v;
    i++;
  }
  __VERIFIER_assert(x <= y);
  return 0;
}
