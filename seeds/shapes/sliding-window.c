// A sender stays at most eight frames ahead.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int frames = __VERIFIER_nondet_int();
  assume_abort_if_not(frames >= 0 && frames <= 400);
  int sent = 0;
  int acked = 0;
  while (1) {
    if (sent == frames) break;
    if (sent - acked == 8) {
      acked++;
    }
    sent++;
  }
  __VERIFIER_assert(acked == 0 || acked == frames - 8);
  return 0;
}
