// A buffer doubles until the text fits.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

struct buffer {
  int capacity;
  int copied;
};

void reserve(struct buffer *b, int needed) {
  while (1) {
    if (b->capacity >= needed) break;
    b->copied += b->capacity;
    b->capacity *= 2;
  }
}

int main(void) {
  int needed = __VERIFIER_nondet_int();
  assume_abort_if_not(needed >= 4 && needed <= 1000);
  struct buffer text = {4, 0};
  reserve(&text, needed);
  __VERIFIER_assert(text.copied < 2 * needed);
  return 0;
}
