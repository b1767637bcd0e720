#ifndef __LOOPMINT_ALLOCA_H
#define __LOOPMINT_ALLOCA_H
#include <bits/size_t.h>
void *alloca(size_t);
#endif
