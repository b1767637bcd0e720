// A queue keeps its items in a ring.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

struct queue {
    int head;
    int tail;
    int size;
};

static void push(struct queue *q) {
    if (q->size < 32) {
        q->tail = (q->tail + 1) % 32;
        q->size++;
    }
}

static void pop(struct queue *q) {
    if (q->size > 0) {
        q->head = (q->head + 1) % 32;
        q->size--;
    }
}

int main(void) {
    struct queue jobs = {0};
    while (__VERIFIER_nondet_int()) {
        if (__VERIFIER_nondet_int()) {
            push(&jobs);
        } else {
            pop(&jobs);
        }
    }
    __VERIFIER_assert(jobs.head != jobs.tail || jobs.size == 0 || jobs.size == 32);
    return 0;
}
