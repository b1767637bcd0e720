// The digits of a code are added up.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  long long code = __VERIFIER_nondet_int();
  assume_abort_if_not(code >= 0 && code <= 100000);
  long long rest = code;
  long long sum = 0;
  do {
    sum += rest % 10;
    rest /= 10;
  } while (rest != 0);
  __VERIFIER_assert(sum % 3 == code % 3);
  return 0;
}
