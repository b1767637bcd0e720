// A mask grows by a bit in each round.
extern void abort(void);
extern void reach_error(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  unsigned int w = __VERIFIER_nondet_uint();
  assume_abort_if_not(w <= 24);
  unsigned int m = 0;
  unsigned int top = 1;
  for (unsigned int k = w; k > 0; k--) {
    m = (m << 1) | 1;
    top <<= 1;
  }
  __VERIFIER_assert((m & top) == 0 && m + 1 == top);
  return 0;
}
