// Each message is tried until it passes, at most four times.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int messages = __VERIFIER_nondet_int();
  assume_abort_if_not(messages >= 0 && messages <= 200);
  int attempts = 0;
  int delay = 0;
  for (int message = 0; message < messages; message++) {
    int tries = 1;
    attempts++;
    while (tries < 4 && __VERIFIER_nondet_bool()) {
      tries++;
      attempts++;
      delay += 10;
    }
  }
  __VERIFIER_assert(delay == 10 * (attempts - messages));
  __VERIFIER_assert(attempts <= 4 * messages);
  return 0;
}
