// Special bytes take two places in the encoded text.
extern void abort(void);
extern void reach_error(void);
extern unsigned int __VERIFIER_nondet_uint(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  unsigned int size = __VERIFIER_nondet_uint();
  assume_abort_if_not(size <= 1000);
  unsigned int consumed = 0;
  unsigned int written = 2;
  unsigned int escapes = 0;
  while (consumed < size) {
    if (__VERIFIER_nondet_bool()) {
      written++;
      escapes++;
    }
    written++;
    consumed++;
  }
  __VERIFIER_assert(written == size + escapes + 2);
  __VERIFIER_assert(written <= 2 * size + 2);
  return 0;
}
