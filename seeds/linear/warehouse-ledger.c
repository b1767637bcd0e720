// Deliveries of any allowed size leave the stock and enter the ledger.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int days = __VERIFIER_nondet_int();
  assume_abort_if_not(days >= 0 && days <= 400);
  int opening = __VERIFIER_nondet_int();
  assume_abort_if_not(opening >= 0 && opening <= 1000);
  int stock = opening;
  int shipped = 0;
  for (int day = 0; day < days; day++) {
    int order = __VERIFIER_nondet_int();
    assume_abort_if_not(order >= 0 && order <= 6);
    stock += 6 - order;
    shipped += order;
  }
  __VERIFIER_assert(stock + shipped == opening + 6 * days);
  __VERIFIER_assert(stock >= opening);
  return 0;
}
