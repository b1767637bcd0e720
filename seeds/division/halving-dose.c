// Half of what is left wears off each hour.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int dose = __VERIFIER_nondet_int();
  assume_abort_if_not(dose >= 0 && dose <= 800);
  int left = dose;
  int gone = 0;
  int hours = 24;
  while (hours-- > 0) {
    int part = left / 2;
    left -= part;
    gone += part;
  }
  __VERIFIER_assert(gone <= dose);
  return 0;
}
