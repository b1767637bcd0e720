// A helper clamps the volume after every turn of the knob.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int clamp(int value, int lowest, int highest) {
  if (value < lowest) {
    return lowest;
  }
  if (value > highest) {
    return highest;
  }
  return value;
}

int main(void) {
  int turns = __VERIFIER_nondet_int();
  assume_abort_if_not(turns >= 0 && turns <= 500);
  int volume = 10;
  int clicks = 0;
  for (int turn = 0; turn < turns; turn++) {
    if (__VERIFIER_nondet_bool()) {
      volume = clamp(volume + 2, 0, 40);
    } else {
      volume = clamp(volume - 2, 0, 40);
    }
    clicks += 2;
  }
  __VERIFIER_assert(volume % 2 == 0);
  __VERIFIER_assert(volume <= clicks + 10);
  return 0;
}
