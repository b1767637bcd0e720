// An editor keeps a gap in its text, and moves it to each edit.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }
void assume_abort_if_not(int cond) { if (!cond) { abort(); } }

struct buffer {
    int before;
    int gap;
    int after;
} text = {0, 4096, 0};

static void move_to(int place) {
    while (text.before > place) {
        text.before--;
        text.after++;
    }
}

int main(void) {
    int typed = 0;
    while (text.gap > 0 && __VERIFIER_nondet_int()) {
        int place = __VERIFIER_nondet_int();
        assume_abort_if_not(place >= 0);
        move_to(place);
        text.before++;
        text.gap--;
        typed++;
    }
    __VERIFIER_assert(text.before + text.after == typed && typed <= 4096);
    return 0;
}
