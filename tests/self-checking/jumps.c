// Cases inside a loop, and a goto out of it. The status is the result.
int main(void) {
  int left = 7, total = 0;
  switch (left % 3) {
    do {
      case 0: total += 1;
      case 2: total += 10;
      case 1: total += 100;
      if (total > 300) goto done;
    } while ((left -= 3) > 0);
  }
  total = -1;
done:
  return total;
}
