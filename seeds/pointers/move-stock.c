// Stock moves between two shelves.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

void move(int *from, int *to, int count) {
  while (count-- > 0) {
    if (*from < 2) break;
    *from -= 2;
    *to += 1;
  }
}

int main(void) {
  int singles = __VERIFIER_nondet_int();
  assume_abort_if_not(singles >= 0 && singles <= 400);
  int before = singles;
  int pairs = 0;
  move(&singles, &pairs, 150);
  __VERIFIER_assert(2 * pairs <= before);
  return 0;
}
