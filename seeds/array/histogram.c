// Each reading falls into one of four bins.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int readings = __VERIFIER_nondet_int();
  assume_abort_if_not(readings >= 0 && readings <= 500);
  int bins[4] = {0};
  int taken = 0;
  while (taken < readings) {
    int bin = __VERIFIER_nondet_int();
    assume_abort_if_not(bin >= 0 && bin <= 3);
    bins[bin]++;
    taken++;
  }
  __VERIFIER_assert(bins[0] + bins[1] + bins[2] + bins[3] == readings);
  return 0;
}
