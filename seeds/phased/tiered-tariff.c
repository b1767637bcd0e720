// The first units are cheap and the rest are dear.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int units = __VERIFIER_nondet_int();
  assume_abort_if_not(units >= 40 && units <= 900);
  int metered = 0;
  int bill = 0;
  while (metered < units) {
    if (metered < 40) {
      bill += 2;
    } else {
      bill += 5;
    }
    metered++;
  }
  __VERIFIER_assert(bill == 5 * units - 120);
  return 0;
}
