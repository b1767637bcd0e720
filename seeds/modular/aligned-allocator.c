// Blocks of three sizes keep the arena's top aligned.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int requests = __VERIFIER_nondet_int();
  assume_abort_if_not(requests >= 0 && requests <= 500);
  int top = 64;
  int blocks = 0;
  while (blocks < requests) {
    if (__VERIFIER_nondet_bool()) {
      top += 8;
    } else if (__VERIFIER_nondet_bool()) {
      top += 24;
    } else {
      top += 40;
    }
    blocks++;
  }
  __VERIFIER_assert(top % 8 == 0);
  __VERIFIER_assert(top >= 8 * requests + 64);
  return 0;
}
