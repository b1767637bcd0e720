// A table is filled and copied, and one entry is compared.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

#define SIZE 2000
int source[SIZE];
int copy[SIZE];

int main(void) {
    int probe = __VERIFIER_nondet_int();
    assume_abort_if_not(probe >= 0 && probe <= SIZE - 1);
    for (int i = 0; i < SIZE; i++) {
        source[i] = 3 * i + 1;
    }
    for (int j = SIZE - 1; j >= 0; j--) {
        copy[j] = source[j] - j;
    }
    __VERIFIER_assert(copy[probe] == 2 * probe + 1);
    return 0;
}
