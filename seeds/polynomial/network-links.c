// A new client links to every server, and a new server to every client.
extern void abort(void);
extern void reach_error(void);
extern int __VERIFIER_nondet_int(void);
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); abort(); } }

int main(void) {
  int joins = __VERIFIER_nondet_int();
  assume_abort_if_not(joins >= 0 && joins <= 500);
  int clients = 0;
  int servers = 1;
  int ports = 0;
  int joined = 0;
  while (joined < joins) {
    if (joined % 4 == 3) {
      servers++;
      ports += 2 * clients;
    } else {
      clients++;
      ports += 2 * servers;
    }
    joined++;
  }
  __VERIFIER_assert(ports == 2 * clients * (joins + 1 - clients));
  return 0;
}
