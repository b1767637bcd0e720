// An editor keeps its cursor within the text.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

struct editor {
    unsigned length;
    unsigned cursor;
} editor;

int main(void) {
    int key;
    while ((key = __VERIFIER_nondet_int()) != 0) {
        if (key == 'a' && editor.length < 80) {
            editor.length++;
            editor.cursor++;
        } else if (key == '<' && editor.cursor > 0) {
            editor.cursor--;
        } else if (key == '>' && editor.cursor != editor.length) {
            editor.cursor++;
        }
    }
    __VERIFIER_assert(editor.cursor <= 80);
    return 0;
}
