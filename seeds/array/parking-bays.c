// A sign counts the free bays as cars come and go.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int cars = __VERIFIER_nondet_int();
  assume_abort_if_not(cars >= 0 && cars <= 300);
  int bays[4] = {0};
  int vacant = 4;
  for (int car = 0; car < cars; car++) {
    int bay = __VERIFIER_nondet_int();
    assume_abort_if_not(bay >= 0 && bay <= 3);
    if (bays[bay] == 0) {
      bays[bay] = 1;
      vacant--;
    } else {
      bays[bay] = 0;
      vacant++;
    }
  }
  __VERIFIER_assert(vacant >= 0 && vacant <= 4);
  return 0;
}
