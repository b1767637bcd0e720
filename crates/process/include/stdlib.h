#ifndef __LOOPMINT_STDLIB_H
#define __LOOPMINT_STDLIB_H
#include <bits/size_t.h>
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647
void abort(void);
void exit(int);
void *malloc(size_t);
void *calloc(size_t, size_t);
void *realloc(void *, size_t);
void *alloca(size_t);
void free(void *);
int rand(void);
void srand(unsigned int);
long random(void);
int abs(int);
long labs(long);
long long llabs(long long);
int atoi(const char *);
long atol(const char *);
double atof(const char *);
long strtol(const char *, char **, int);
#endif
