// A heater with hysteresis keeps the temperature in a band.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int period = __VERIFIER_nondet_int();
  assume_abort_if_not(period >= 0 && period <= 1000);
  int temperature = 18;
  int heating = 1;
  int fuel = 0;
  for (int second = 0; second < period; second++) {
    if (heating == 1) {
      temperature++;
      fuel++;
    } else {
      temperature--;
    }
    if (temperature >= 23) {
      heating = 0;
    } else if (temperature <= 17) {
      heating = 1;
    }
  }
  __VERIFIER_assert(temperature >= 17 && temperature <= 23);
  __VERIFIER_assert(2 * fuel == period + temperature - 18);
  return 0;
}
