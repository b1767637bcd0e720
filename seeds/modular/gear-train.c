// A small gear turns a large one, whose angle wraps.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int turns = __VERIFIER_nondet_int();
  assume_abort_if_not(turns >= 0 && turns <= 900);
  int angle = 15;
  int revolutions = 0;
  int turned = 0;
  while (turned < turns) {
    angle += 45;
    if (angle >= 360) {
      angle -= 360;
      revolutions++;
    }
    turned++;
  }
  __VERIFIER_assert(angle % 45 == 15);
  __VERIFIER_assert(360 * revolutions + angle == 45 * turns + 15);
  return 0;
}
