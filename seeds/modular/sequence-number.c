// An eight-bit sequence number wraps while the byte count grows.
extern void abort(void);
extern void reach_error(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  unsigned int packets = __VERIFIER_nondet_uint();
  assume_abort_if_not(packets <= 1000);
  unsigned char sequence = 0;
  unsigned int bytes = 0;
  unsigned int sent = 0;
  while (sent < packets) {
    sequence++;
    bytes += 20;
    sent++;
  }
  __VERIFIER_assert(sequence == packets % 256);
  __VERIFIER_assert(bytes == 20 * packets);
  return 0;
}
