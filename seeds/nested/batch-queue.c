// Jobs arrive in batches, and the queue is drained after each.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int batches = __VERIFIER_nondet_int();
  assume_abort_if_not(batches >= 0 && batches <= 150);
  int queued = 0;
  int arrived = 0;
  int effort = 0;
  for (int batch = 0; batch < batches; batch++) {
    int jobs = __VERIFIER_nondet_int();
    assume_abort_if_not(jobs >= 1 && jobs <= 8);
    queued += jobs;
    arrived += jobs;
    while (queued > 0) {
      queued--;
      effort += 3;
    }
  }
  __VERIFIER_assert(effort == 3 * arrived);
  __VERIFIER_assert(effort >= 3 * batches);
  return 0;
}
