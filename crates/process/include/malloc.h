#ifndef __LOOPMINT_MALLOC_H
#define __LOOPMINT_MALLOC_H
#include <bits/size_t.h>
void *malloc(size_t);
void *calloc(size_t, size_t);
void *realloc(void *, size_t);
void free(void *);
#endif
