// A gauge keeps the least and the most rain of a day.
extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }
void __VERIFIER_assert(int cond) { if (!cond) { reach_error(); } }

typedef struct {
    int least, most, days;
} Gauge;

int main(void) {
    Gauge gauge = {.least = 5, .most = 5, .days = 1};
    do {
        int rain = __VERIFIER_nondet_int();
        if (rain < gauge.least) {
            gauge.least = rain;
        }
        if (rain > gauge.most) {
            gauge.most = rain;
        }
        gauge.days++;
    } while (gauge.days < 90);
    __VERIFIER_assert(gauge.least != 9 && gauge.most != 0);
    return 0;
}
