#ifndef __LOOPMINT_SYS_TYPES_H
#define __LOOPMINT_SYS_TYPES_H
#include <bits/size_t.h>
#ifdef __LP64__
typedef long ssize_t;
#else
typedef int ssize_t;
#endif
#endif
