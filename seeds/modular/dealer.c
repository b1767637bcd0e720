// Cards are dealt to three players in turn.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int cards = __VERIFIER_nondet_int();
  assume_abort_if_not(cards >= 0 && cards <= 600);
  int first = 0;
  int second = 0;
  int third = 0;
  for (int dealt = 0; dealt < cards; dealt++) {
    if (dealt % 3 == 0) {
      first++;
    } else if (dealt % 3 == 1) {
      second++;
    } else {
      third++;
    }
  }
  __VERIFIER_assert(first + second + third == cards);
  __VERIFIER_assert(first >= third);
  return 0;
}
