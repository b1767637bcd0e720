// Promotions, narrowing and mixed signs. The status says which check failed.
static unsigned char narrow(long value) { return value; }

int main(void) {
  unsigned short small = 65535;
  signed char negative = -3;
  if (small + 1 != 65536) return 1;
  if (negative < 1u) return 2;
  if (narrow(-1) != 255) return 3;
  if (negative / 2 != -1 || negative % 2 != -1) return 4;
  if (sizeof(1 ? negative : 1L) != sizeof(long)) return 5;
  small += 2;
  return small - 1;
}
