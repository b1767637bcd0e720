// Each rise in price loses two customers.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int market = __VERIFIER_nondet_int();
  assume_abort_if_not(market >= 0 && market <= 800);
  int customers = market;
  int fare = 0;
  int revenue = 0;
  while (customers >= 2) {
    revenue += customers - 2 * fare - 2;
    fare++;
    customers -= 2;
  }
  __VERIFIER_assert(revenue == fare * (market - 2 * fare));
  return 0;
}
