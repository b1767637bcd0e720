// Each carton takes six eggs and one label.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int cartons = __VERIFIER_nondet_int();
  assume_abort_if_not(cartons >= 0 && cartons <= 200);
  int eggs = 0;
  int grams = 0;
  for (int carton = 0; carton < cartons; carton++) {
    for (int cup = 0; cup < 6; cup++) {
      eggs++;
      grams += 55;
    }
    grams += 20;
  }
  __VERIFIER_assert(grams == 350 * cartons);
  __VERIFIER_assert(eggs == 6 * cartons);
  return 0;
}
