// The sum of the last three samples is kept as they are replaced.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int samples = __VERIFIER_nondet_int();
  assume_abort_if_not(samples >= 0 && samples <= 400);
  int window[3] = {0};
  int recent = 0;
  int slot = 0;
  for (int seen = 0; seen < samples; seen++) {
    int sample = __VERIFIER_nondet_int();
    assume_abort_if_not(sample >= 0 && sample <= 50);
    recent += sample - window[slot];
    window[slot] = sample;
    slot = (slot + 1) % 3;
  }
  __VERIFIER_assert(recent == window[0] + window[1] + window[2]);
  __VERIFIER_assert(recent <= 150);
  return 0;
}
