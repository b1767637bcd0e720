#ifndef __LOOPMINT_INTTYPES_H
#define __LOOPMINT_INTTYPES_H
#include <stdint.h>
#ifdef __LP64__
#define __LOOPMINT_PRI64 "l"
#define __LOOPMINT_PRIPTR "l"
#else
#define __LOOPMINT_PRI64 "ll"
#define __LOOPMINT_PRIPTR
#endif
#define PRId8 "d"
#define PRId16 "d"
#define PRId32 "d"
#define PRId64 __LOOPMINT_PRI64 "d"
#define PRIdMAX __LOOPMINT_PRI64 "d"
#define PRIdPTR __LOOPMINT_PRIPTR "d"
#define PRIi8 "i"
#define PRIi16 "i"
#define PRIi32 "i"
#define PRIi64 __LOOPMINT_PRI64 "i"
#define PRIiMAX __LOOPMINT_PRI64 "i"
#define PRIiPTR __LOOPMINT_PRIPTR "i"
#define PRIu8 "u"
#define PRIu16 "u"
#define PRIu32 "u"
#define PRIu64 __LOOPMINT_PRI64 "u"
#define PRIuMAX __LOOPMINT_PRI64 "u"
#define PRIuPTR __LOOPMINT_PRIPTR "u"
#define PRIx8 "x"
#define PRIx16 "x"
#define PRIx32 "x"
#define PRIx64 __LOOPMINT_PRI64 "x"
#define PRIxMAX __LOOPMINT_PRI64 "x"
#define PRIxPTR __LOOPMINT_PRIPTR "x"
#define PRIX8 "X"
#define PRIX16 "X"
#define PRIX32 "X"
#define PRIX64 __LOOPMINT_PRI64 "X"
#define PRIXMAX __LOOPMINT_PRI64 "X"
#define PRIXPTR __LOOPMINT_PRIPTR "X"
intmax_t imaxabs(intmax_t);
#endif
