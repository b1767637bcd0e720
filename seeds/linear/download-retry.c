// A download stops when it is complete or has failed too often.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int blocks = __VERIFIER_nondet_int();
  assume_abort_if_not(blocks >= 1 && blocks <= 700);
  int received = 0;
  int failures = 0;
  int traffic = 0;
  while (received < blocks) {
    if (__VERIFIER_nondet_bool()) {
      received++;
      traffic += 16;
    } else {
      failures++;
      traffic += 2;
    }
    if (failures == 20) {
      break;
    }
  }
  __VERIFIER_assert(traffic == 16 * received + 2 * failures);
  __VERIFIER_assert(received == blocks || failures == 20);
  return 0;
}
