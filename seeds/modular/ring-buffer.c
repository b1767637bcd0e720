// A write position runs round a buffer of sixteen slots.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int writes = __VERIFIER_nondet_int();
  assume_abort_if_not(writes >= 0 && writes <= 800);
  int head = 0;
  int laps = 0;
  int done = 0;
  while (done < writes) {
    head = (head + 1) % 16;
    if (head == 0) {
      laps++;
    }
    done++;
  }
  __VERIFIER_assert(head == writes % 16);
  __VERIFIER_assert(16 * laps <= writes);
  return 0;
}
