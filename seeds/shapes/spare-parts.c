// Every fifth unit takes a spare part, while the shift lasts.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int order = __VERIFIER_nondet_int();
  assume_abort_if_not(order >= 0 && order <= 90);
  int minutes = 0;
  int built = 0;
  int spares = 0;
  while (minutes++ < 90) {
    if (built == order) break;
    built++;
    if (built % 5 == 0) {
      spares++;
    }
  }
  __VERIFIER_assert(spares == order / 5);
  return 0;
}
