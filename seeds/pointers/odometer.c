// A meter counts tenths and whole units.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

struct meter {
  int tenths;
  int units;
};

void tick(struct meter *m) {
  m->tenths++;
  if (m->tenths == 10) {
    m->tenths = 0;
    m->units++;
  }
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  assume_abort_if_not(n >= 0 && n <= 800);
  struct meter m = {0, 0};
  int i = 0;
  while (1) {
    if (!(i < n)) break;
    tick(&m);
    i++;
  }
  __VERIFIER_assert(m.units == n / 10);
  return 0;
}
