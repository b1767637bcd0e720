// The value of a holding follows both its size and its price.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int trades = __VERIFIER_nondet_int();
  assume_abort_if_not(trades >= 0 && trades <= 400);
  int listing = __VERIFIER_nondet_int();
  assume_abort_if_not(listing >= 1 && listing <= 50);
  int price = listing;
  int shares = 0;
  int worth = 0;
  for (int trade = 0; trade < trades; trade++) {
    if (__VERIFIER_nondet_bool()) {
      shares += 2;
      worth += 2 * price;
    } else {
      price++;
      worth += shares;
    }
  }
  __VERIFIER_assert(2 * worth == shares * (2 * listing + 2 * trades - shares));
  return 0;
}
