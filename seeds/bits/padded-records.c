// Records are padded to eight bytes.
extern void abort(void);
extern void reach_error(void);
extern unsigned char __VERIFIER_nondet_uchar(void);
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  unsigned char n = __VERIFIER_nondet_uchar();
  unsigned int end = 16;
  while (n-- > 0) {
    unsigned int size = __VERIFIER_nondet_uchar();
    end += (size + 7) & ~7u;
  }
  __VERIFIER_assert(end % 8 == 0);
  return 0;
}
