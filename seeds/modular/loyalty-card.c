// Every fifth coffee is free.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int coffees = __VERIFIER_nondet_int();
  assume_abort_if_not(coffees >= 0 && coffees <= 700);
  int poured = 0;
  int paid = 0;
  int gifts = 0;
  while (poured < coffees) {
    poured++;
    if (poured % 5 == 0) {
      gifts++;
    } else {
      paid += 3;
    }
  }
  __VERIFIER_assert(paid == 3 * (coffees - gifts));
  __VERIFIER_assert(gifts == coffees / 5);
  return 0;
}
