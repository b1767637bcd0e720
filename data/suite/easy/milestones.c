// Milestones are set up three miles apart.
extern void abort(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

#define STONES 500
int miles[STONES];

int main(void) {
    miles[0] = 7;
    int next = 1;
    while (next < STONES) {
        miles[next] = miles[next - 1] + 3;
        next++;
    }
    __VERIFIER_assert(miles[STONES - 1] == 1504);
    return 0;
}
