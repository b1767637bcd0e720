// A point keeps track of its distance from the centre.
extern void abort(void);
extern unsigned int __VERIFIER_nondet_uint(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

int main(void) {
    long x = 0, y = 0, distance = 0;
    int moves = 20000;
    while (moves-- > 0) {
        switch (__VERIFIER_nondet_uint() % 4) {
        case 0:
            distance += 2 * x + 1;
            x++;
            break;
        case 1:
            distance -= 2 * x - 1;
            x--;
            break;
        case 2:
            distance += 2 * y + 1;
            y++;
            break;
        default:
            distance -= 2 * y - 1;
            y--;
        }
    }
    __VERIFIER_assert(distance >= 0);
    return 0;
}
