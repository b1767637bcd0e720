// Elided braces, strings and implicit zeros. It aborts if a check fails.
#include <stdlib.h>

struct entry { char name[4]; int marks[2]; };
static struct entry table[3] = {"ab", 1, 2, {"wxyz", {3}}};

int main(void) {
  int grid[2][3] = {{1}, 2, 3};
  if (table[0].name[2] != 0 || table[0].marks[1] != 2) abort();
  if (table[1].name[3] != 'z' || table[1].marks[1] != 0 || table[2].name[0]) abort();
  if (grid[0][1] != 0 || grid[1][1] != 3 || grid[1][2] != 0) abort();
  exit(0);
}
