#ifndef __LOOPMINT_BITS_SIZE_T_H
#define __LOOPMINT_BITS_SIZE_T_H
#ifdef __LP64__
typedef unsigned long size_t;
#else
typedef unsigned int size_t;
#endif
#endif
