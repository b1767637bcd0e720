// Pages are clean, dirty or free, and a flush cleans them all.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

#define PAGES 256
int clean, dirty, unused = PAGES, writes, flushed;

void touch(void) {
    if (clean > 0) {
        clean--;
        dirty++;
        writes++;
    }
}

void load(void) {
    if (unused > 0) {
        unused--;
        clean++;
    }
}

void flush(void) {
    flushed += dirty;
    clean += dirty;
    dirty = 0;
}

int main(void) {
    for (int call = 0; call < 100000; call++) {
        int kind = __VERIFIER_nondet_int();
        if (kind < 0) {
            load();
        } else if (kind > 0) {
            touch();
        } else {
            flush();
        }
    }
    __VERIFIER_assert(writes - flushed <= PAGES);
    return 0;
}
