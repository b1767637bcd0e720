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
  int loaded = 0;
  int miles = 0;
  while (loaded < boxes) {
    if (premium == 1) {
      fee += 6;
      miles += 2;
    } else {
      fee += 4;
    }
    loaded++;
  }
  __VERIFIER_assert(fee == 4 * boxes + miles);
  __VERIFIER_assert(premium == 1 || miles == 0);
  return 0;
}
