// Slots are taken from a bitmap and given back.
extern void abort(void);
extern void reach_error(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  unsigned int all = __VERIFIER_nondet_uint();
  unsigned int spare = all;
  unsigned int held = 0;
  int rounds = 0;
  while (rounds++ < 40) {
    unsigned int want = __VERIFIER_nondet_uint();
    if (want == 0) break;
    unsigned int got = want & spare;
    spare ^= got;
    held |= got;
  }
  __VERIFIER_assert((spare ^ held) == all);
  return 0;
}
