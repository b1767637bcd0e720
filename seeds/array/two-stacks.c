// Two stacks share one array and grow toward each other.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int pushes = __VERIFIER_nondet_int();
  assume_abort_if_not(pushes >= 0 && pushes <= 200);
  int memory[40] = {0};
  int low = 0;
  int high = 40;
  int refused = 0;
  for (int push = 0; push < pushes; push++) {
    if (low == high) {
      refused++;
    } else if (__VERIFIER_nondet_bool()) {
      memory[low] = 1;
      low++;
    } else {
      high--;
      memory[high] = 2;
    }
  }
  __VERIFIER_assert(low + 40 - high + refused == pushes);
  __VERIFIER_assert(low == 0 || memory[0] == 1);
  return 0;
}
