// Text is laid out in lines of at most twelve characters.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int characters = __VERIFIER_nondet_int();
  assume_abort_if_not(characters >= 0 && characters <= 600);
  int pending = characters;
  int output = 0;
  int lines = 0;
  while (pending > 0) {
    int used = 0;
    while (used < 12 && pending > 0) {
      used++;
      pending--;
      output++;
    }
    output++;
    lines++;
  }
  __VERIFIER_assert(output == characters + lines);
  __VERIFIER_assert(12 * lines >= characters);
  return 0;
}
