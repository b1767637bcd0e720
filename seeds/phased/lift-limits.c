// A lift moves at will between the cellar and the top floor.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int floors = __VERIFIER_nondet_int();
  assume_abort_if_not(floors >= 1 && floors <= 80);
  int trips = __VERIFIER_nondet_int();
  assume_abort_if_not(trips >= 0 && trips <= 600);
  int level = 0;
  int rises = 0;
  int falls = 0;
  for (int trip = 0; trip < trips; trip++) {
    if (level < floors && __VERIFIER_nondet_bool()) {
      level++;
      rises++;
    } else if (level > 0) {
      level--;
      falls++;
    }
  }
  __VERIFIER_assert(rises - falls <= floors);
  __VERIFIER_assert(falls <= rises);
  return 0;
}
