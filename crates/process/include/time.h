#ifndef __LOOPMINT_TIME_H
#define __LOOPMINT_TIME_H
#include <bits/size_t.h>
typedef long time_t;
typedef long clock_t;
#define CLOCKS_PER_SEC 1000000L
time_t time(time_t *);
clock_t clock(void);
double difftime(time_t, time_t);
#endif
