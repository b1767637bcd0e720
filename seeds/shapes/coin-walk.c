// A walker steps forward or back.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 0 && n <= 200);
  int x = 0;
  int b = 0;
  int i = 0;
  while (1) {
    if (!(i < n)) break;
    if (__VERIFIER_nondet_bool()) {
      x = x + 4;
    } else {
      x = x - 1;
      b = b + 1;
    }
    i = i + 1;
  }
  __VERIFIER_assert(x + 5 * b == 4 * n);
  return 0;
}
