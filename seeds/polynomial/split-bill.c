// Every round is shared by the same table, with a service charge.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int rounds = __VERIFIER_nondet_int();
  assume_abort_if_not(rounds >= 0 && rounds <= 200);
  int diners = __VERIFIER_nondet_int();
  assume_abort_if_not(diners >= 1 && diners <= 20);
  int each = 0;
  int total = 0;
  int unpaid = rounds;
  while (unpaid != 0) {
    each += 7;
    total += 7 * diners + 2;
    unpaid--;
  }
  __VERIFIER_assert(total == each * diners + 2 * rounds);
  return 0;
}
