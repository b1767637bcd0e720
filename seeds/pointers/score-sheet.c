// One helper keeps two totals.
extern void abort(void);
extern void reach_error(void);
extern unsigned char __VERIFIER_nondet_uchar(void);
extern _Bool __VERIFIER_nondet_bool(void);
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

void play(int games, int *won, int *points) {
  for (;;) {
    if (games == 0) break;
    if (__VERIFIER_nondet_bool()) {
      (*won)++;
      *points += 2;
    }
    (*points)++;
    games--;
  }
}

int main(void) {
  int games = __VERIFIER_nondet_uchar();
  int won = 0;
  int points = 0;
  play(games, &won, &points);
  __VERIFIER_assert(points - games == 2 * won);
  return 0;
}
