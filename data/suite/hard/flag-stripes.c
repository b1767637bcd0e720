// Beads of three colours are sorted in one pass.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

int main(void) {
    int beads = __VERIFIER_nondet_int();
    assume_abort_if_not(beads >= 0 && beads <= 20000);
    int low = 0, middle = 0, high = beads;
    int reds = 0, whites = 0, blues = 0;
    while (middle < high) {
        int colour = __VERIFIER_nondet_int();
        if (colour < 0) {
            low++;
            middle++;
            reds++;
        } else if (colour == 0) {
            middle++;
            whites++;
        } else {
            high--;
            blues++;
        }
    }
    int painted = 0;
    for (int bead = low; bead < high; bead++) {
        painted++;
    }
    __VERIFIER_assert(painted == whites && reds + whites + blues == beads);
    return 0;
}
