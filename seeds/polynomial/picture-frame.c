// Each layer of a frame adds a ring of tiles round a picture.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int layers = __VERIFIER_nondet_int();
  assume_abort_if_not(layers >= 0 && layers <= 200);
  int picture = __VERIFIER_nondet_int();
  assume_abort_if_not(picture >= 1 && picture <= 60);
  int side = picture;
  int tiles = 0;
  int laid = 0;
  while (laid < layers) {
    tiles += 4 * side + 4;
    side += 2;
    laid++;
  }
  __VERIFIER_assert(tiles == 4 * layers * (picture + layers));
  return 0;
}
