// The plan is chosen once, and sets the price of every box.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int boxes = __VERIFIER_nondet_int();
  assume_abort_if_not(boxes >= 0 && boxes <= 600);
  int premium = __VERIFIER_nondet_int();
  assume_abort_if_not(premium >= 0 && premium <= 1);
  int fee = 0;
  int miles = 0;
  for (int waiting = boxes; waiting > 0; waiting--) {
    fee += 4;
    if (premium == 1) {
      fee += 2;
      miles += 2;
    }
  }
  __VERIFIER_assert(fee == 4 * boxes + miles);
  __VERIFIER_assert(premium == 1 || miles == 0);
  return 0;
}
