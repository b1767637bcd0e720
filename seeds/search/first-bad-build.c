// Halving finds the first build that fails.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int builds = __VERIFIER_nondet_int();
  assume_abort_if_not(builds >= 1 && builds <= 1000);
  int bad = __VERIFIER_nondet_int();
  assume_abort_if_not(bad >= 1 && bad <= builds);
  int good = 0;
  int failing = builds;
  while (1) {
    if (failing - good == 1) break;
    int tried = (good + failing) / 2;
    if (tried >= bad) {
      failing = tried;
    } else {
      good = tried;
    }
  }
  __VERIFIER_assert(failing == bad);
  return 0;
}
