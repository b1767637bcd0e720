// Handles are acquired and released through helpers that share globals.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
extern _Bool __VERIFIER_nondet_bool(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int live = 0;
int freed = 0;
int memory = 0;

void acquire(void) {
  live++;
  memory += 48;
}

void release(void) {
  live--;
  freed++;
  memory -= 48;
}

int main(void) {
  int operations = __VERIFIER_nondet_int();
  assume_abort_if_not(operations >= 0 && operations <= 700);
  for (int done = 0; done < operations; done++) {
    if (live > 0 && __VERIFIER_nondet_bool()) {
      release();
    } else {
      acquire();
    }
  }
  __VERIFIER_assert(memory == 48 * (operations - 2 * freed));
  return 0;
}
