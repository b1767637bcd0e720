// A team wins, draws or loses each match.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int matches = __VERIFIER_nondet_int();
  assume_abort_if_not(matches >= 0 && matches <= 300);
  int played = 0;
  int wins = 0;
  int losses = 0;
  int points = 0;
  while (played < matches) {
    if (__VERIFIER_nondet_bool()) {
      wins++;
      points += 3;
    } else if (__VERIFIER_nondet_bool()) {
      losses++;
    } else {
      points++;
    }
    played++;
  }
  __VERIFIER_assert(points == matches + 2 * wins - losses);
  return 0;
}
