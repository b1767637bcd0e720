// Names that hide each other, and a static local. The status is the result.
typedef int count;
int x = 1;

static count next(void) {
  static count x = 10;
  return x++;
}

int main(void) {
  int total = x;
  for (int x = 2; x < 4; x++) {
    int outer = x;
    int x = next();
    total += outer * x;
  }
  return total + x;
}
