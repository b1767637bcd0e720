// A train loses speed evenly, and its energy turns into heat.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int initial = __VERIFIER_nondet_int();
  assume_abort_if_not(initial >= 0 && initial <= 500);
  int speed = initial;
  int heat = 0;
  int seconds = 0;
  while (speed >= 3) {
    heat += 6 * speed - 9;
    speed -= 3;
    seconds++;
  }
  __VERIFIER_assert(heat + speed * speed == initial * initial);
  __VERIFIER_assert(3 * seconds <= initial);
  return 0;
}
