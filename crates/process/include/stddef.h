#ifndef __LOOPMINT_STDDEF_H
#define __LOOPMINT_STDDEF_H
#include <bits/size_t.h>
#ifdef __LP64__
typedef long ptrdiff_t;
typedef int wchar_t;
#else
typedef int ptrdiff_t;
typedef long wchar_t;
#endif
#define offsetof(type, member) __builtin_offsetof(type, member)
#endif
