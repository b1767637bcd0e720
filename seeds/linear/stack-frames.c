// Calls push frames and returns pop them.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int events = __VERIFIER_nondet_int();
  assume_abort_if_not(events >= 0 && events <= 900);
  int depth = 0;
  int pointer = 8000;
  int calls = 0;
  for (int event = 0; event < events; event++) {
    if (depth > 0 && __VERIFIER_nondet_bool()) {
      depth--;
      pointer += 8;
    } else {
      depth++;
      pointer -= 8;
      calls++;
    }
  }
  __VERIFIER_assert(pointer == 8000 - 8 * depth);
  __VERIFIER_assert(2 * calls == events + depth);
  return 0;
}
