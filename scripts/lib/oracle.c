/* Runs a program, compiled with `main` renamed, in search of a call to reach_error.
 *
 *   program search CONSTANT...   thousands of runs, guided by coverage
 *   program replay INPUT...      one run on these inputs
 *
 * All runs of a search share one process: the program's globals are restored between them, so
 * everything of ours is thread-local, which keeps it out of the restored segment. Budgets count
 * basic blocks, with the clock only as a backstop, so that a search repeats. */
#include <setjmp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

enum { UNFINISHED = 10, COMPLETED = 11, VIOLATED = 12 };
enum { RUNS = 5000, RUN_STEPS = 300000, SEARCH_STEPS = 6000000, INPUTS = 256, POOL = 256 };

struct inputs {
    int count;
    long values[INPUTS];
};

static __thread struct inputs given, pool[POOL];
static __thread int used, pooled, constant_count, replaying;
static __thread long constants[256], steps;
static __thread uint64_t state = 88172645463325252u;
static __thread unsigned char seen[1 << 16];
static __thread uintptr_t last_block;
static __thread int found_new, best = UNFINISHED;
static __thread sigjmp_buf end_of_run;

extern char __data_start[], _end[];
int program_main();

static uint64_t below(uint64_t bound) {
    state ^= state << 13;
    state ^= state >> 7;
    state ^= state << 17;
    return bound ? state % bound : state;
}

static long draw(void) {
    static const int widths[] = {7, 8, 15, 16, 31, 32, 63};
    switch (below(10)) {
    case 0: case 1: return below(2);
    case 2: case 3: return (long)below(13) - 3;
    case 4: return (long)below(250) - 50;
    case 5: case 6: return constant_count ? constants[below(constant_count)] : 0;
    case 7: return constant_count ? constants[below(constant_count)] + (long)below(5) - 2 : 1;
    case 8: return (long)((1ul << widths[below(7)]) - below(3)) * (below(4) ? 1 : -1);
    default: return (long)below(0) >> below(64);
    }
}

/* Past the recorded inputs the last one repeats, which lets a nondeterministic loop run long. */
static long next_input(void) {
    if (used == given.count) {
        if (replaying || used == INPUTS) return used ? given.values[used - 1] : 0;
        given.values[given.count++] = draw();
    }
    return given.values[used++];
}

/* Integers come back widened, so that a caller who declared another type reads the same value. */
#define WEAK __attribute__((weak))
#define NONDET(name, type) WEAK long __VERIFIER_nondet_##name(void) { return (type)next_input(); }
NONDET(bool, _Bool) NONDET(_Bool, _Bool) NONDET(char, char) NONDET(uchar, unsigned char)
NONDET(short, short) NONDET(ushort, unsigned short) NONDET(int, int) NONDET(uint, unsigned)
NONDET(unsigned, unsigned) NONDET(unsigned_int, unsigned) NONDET(long, long)
NONDET(ulong, unsigned long) NONDET(longlong, long long) NONDET(ulonglong, unsigned long long)
WEAK float __VERIFIER_nondet_float(void) { return next_input() / 2.0f; }
WEAK double __VERIFIER_nondet_double(void) { return next_input() / 2.0; }
int __wrap_rand(void) { return next_input() & RAND_MAX; }

static _Noreturn void end_run(int how) { siglongjmp(end_of_run, how); }
static void trapped(int signal) { (void)signal; end_run(UNFINISHED); }
static void overdue(int signal) { (void)signal; _exit(best); }

void reach_error(void) { end_run(VIOLATED); }
void __VERIFIER_error(void) { end_run(VIOLATED); }
void __wrap___assert_fail(void) { end_run(VIOLATED); }
void __wrap_abort(void) { end_run(UNFINISHED); }
void __wrap_exit(void) { end_run(COMPLETED); }
WEAK void __VERIFIER_assert(int holds) { if (!holds) end_run(VIOLATED); }
WEAK void __VERIFIER_assume(int holds) { if (!holds) end_run(UNFINISHED); }
WEAK void assume(int holds) { if (!holds) end_run(UNFINISHED); }
WEAK void assume_abort_if_not(int holds) { if (!holds) end_run(UNFINISHED); }

/* gcc calls this in every basic block of the program. */
void __sanitizer_cov_trace_pc(void) {
    uintptr_t block = (uintptr_t)__builtin_return_address(0) - (uintptr_t)program_main;
    unsigned char *edge = &seen[(block ^ last_block * 31) % sizeof seen];
    found_new |= !*edge;
    *edge = 1;
    last_block = block;
    if (++steps > RUN_STEPS) end_run(UNFINISHED);
}

static int run(void) {
    char *arguments[] = {"program", NULL};
    used = found_new = 0;
    steps = last_block = 0;
    switch (sigsetjmp(end_of_run, 0)) {
    case 0: program_main(1, arguments); return COMPLETED;
    case COMPLETED: return COMPLETED;
    case VIOLATED: return VIOLATED;
    default: return UNFINISHED;
    }
}

/* Fresh inputs, or those of a run that reached something new with one or two of them changed. */
static void choose_inputs(void) {
    given.count = 0;
    if (!pooled || !below(5)) return;
    given = pool[below(2) ? (uint64_t)pooled - 1 : below(pooled)];
    for (int changes = 1 + below(2); given.count && changes; changes--) {
        long *value = &given.values[below(given.count)];
        switch (below(6)) {
        case 0: *value = given.values[below(given.count)]; break;
        case 1: *value = (unsigned long)*value + below(5) - 2; break;
        default: *value = draw();
        }
    }
}

/* Prints the inputs of up to five failing runs on standard error, one run a line. */
static int search(void) {
    static __thread char signal_stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
    struct sigaction action = {.sa_handler = trapped, .sa_flags = SA_NODEFER | SA_ONSTACK};
    int traps[] = {SIGILL, SIGTRAP, SIGFPE, SIGSEGV, SIGBUS, SIGABRT};
    for (size_t i = 0; i < sizeof traps / sizeof *traps; i++) sigaction(traps[i], &action, NULL);
    setrlimit(RLIMIT_AS, &(struct rlimit){1 << 30, 1 << 30});

    size_t size = _end - __data_start;
    char *globals = memcpy(malloc(size), __data_start, size);
    int failures = 0;
    long spent = 0;
    for (int runs = 0; runs < RUNS && spent < SEARCH_STEPS && failures < 5; runs++) {
        memcpy(__data_start, globals, size);
        choose_inputs();
        int how = run();
        spent += steps + size / 256;
        given.count = used;
        if (found_new && pooled < POOL) pool[pooled++] = given;
        if (how > best) best = how;
        if (how == VIOLATED) {
            failures++;
            dprintf(STDERR_FILENO, "inputs");
            for (int i = 0; i < used; i++) dprintf(STDERR_FILENO, " %ld", given.values[i]);
            dprintf(STDERR_FILENO, "\n");
        }
        if (!used) break;
    }
    return best;
}

int main(int count, char **arguments) {
    replaying = count > 1 && !strcmp(arguments[1], "replay");
    for (int i = 2; i < count && i - 2 < INPUTS; i++) {
        long value = strtol(arguments[i], NULL, 10);
        if (replaying) given.values[given.count++] = value;
        else constants[constant_count++] = value;
    }
    /* An empty loop has no block to count. */
    signal(SIGVTALRM, overdue);
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_sec = 1}, NULL);
    _exit(replaying ? run() : search());
}
