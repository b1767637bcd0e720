// A sensor is polled at most fifty times.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int polls = 0;
  int cold = 0;
  int heat = 0;
  while (polls++ < 50) {
    int reading = __VERIFIER_nondet_int();
    if (reading > 90) break;
    if (reading < 18) {
      cold++;
      heat += 6;
    }
  }
  __VERIFIER_assert(heat <= 300);
  return 0;
}
