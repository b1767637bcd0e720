// A sorter may switch to express mode once, and never back.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int letters = __VERIFIER_nondet_int();
  assume_abort_if_not(letters >= 0 && letters <= 800);
  int express = 0;
  int slow = 0;
  int cost = 0;
  for (int sorted = 0; sorted < letters; sorted++) {
    if (express == 0 && __VERIFIER_nondet_bool()) {
      express = 1;
    }
    if (express == 1) {
      cost += 3;
    } else {
      cost++;
      slow++;
    }
  }
  __VERIFIER_assert(cost == 3 * letters - 2 * slow);
  __VERIFIER_assert(express == 1 || slow == letters);
  return 0;
}
