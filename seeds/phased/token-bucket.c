// Tokens arrive steadily, overflow when the bucket is full, and are spent in bursts.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int ticks = __VERIFIER_nondet_int();
  assume_abort_if_not(ticks >= 0 && ticks <= 900);
  int tokens = 0;
  int spent = 0;
  int lost = 0;
  for (int tick = 0; tick < ticks; tick++) {
    if (tokens < 30) {
      tokens++;
    } else {
      lost++;
    }
    if (tokens >= 4 && __VERIFIER_nondet_bool()) {
      tokens -= 4;
      spent += 4;
    }
  }
  __VERIFIER_assert(tokens + spent + lost == ticks);
  __VERIFIER_assert(tokens <= 30);
  return 0;
}
