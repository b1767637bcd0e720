// A load slides along a lever, one notch at a time.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int notches = __VERIFIER_nondet_int();
  assume_abort_if_not(notches >= 0 && notches <= 500);
  int load = __VERIFIER_nondet_int();
  assume_abort_if_not(load >= 1 && load <= 90);
  int arm = 5;
  int torque = 5 * load;
  for (int notch = 0; notch < notches; notch++) {
    arm += 2;
    torque += 2 * load;
  }
  __VERIFIER_assert(torque == load * (2 * notches + 5));
  return 0;
}
