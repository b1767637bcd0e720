// Valid readings are packed at the front of a buffer.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int count = __VERIFIER_nondet_int();
  assume_abort_if_not(count >= 0 && count <= 48);
  int buffer[48];
  int kept = 0;
  int dropped = 0;
  for (int index = 0; index < count; index++) {
    int reading = __VERIFIER_nondet_int();
    if (reading > 0) {
      buffer[kept] = reading;
      kept++;
    } else {
      dropped++;
    }
  }
  __VERIFIER_assert(kept + dropped == count);
  __VERIFIER_assert(kept == 0 || buffer[kept - 1] > 0);
  return 0;
}
