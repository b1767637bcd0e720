// A connection opens, carries data and closes, over and over.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int steps = __VERIFIER_nondet_int();
  assume_abort_if_not(steps >= 0 && steps <= 800);
  int state = 0;
  int opened = 0;
  int closed = 0;
  for (int step = 0; step < steps; step++) {
    if (state == 0) {
      state = 1;
      opened++;
    } else if (__VERIFIER_nondet_bool()) {
      state = 0;
      closed++;
    }
  }
  __VERIFIER_assert(opened == closed + state);
  __VERIFIER_assert(closed <= opened);
  return 0;
}
