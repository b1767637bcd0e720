// Postage grows by a fixed rate a parcel, on top of a base fee.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int parcels = __VERIFIER_nondet_int();
  assume_abort_if_not(parcels >= 0 && parcels <= 800);
  int stamped = 0;
  int postage = 12;
  int weight = 0;
  while (stamped < parcels) {
    postage += 7;
    weight += 2;
    stamped++;
  }
  __VERIFIER_assert(postage == 7 * parcels + 12);
  __VERIFIER_assert(2 * postage == 7 * weight + 24);
  return 0;
}
