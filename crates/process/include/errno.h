#ifndef __LOOPMINT_ERRNO_H
#define __LOOPMINT_ERRNO_H
extern int errno;
#define ENOMEM 12
#define EINVAL 22
#define EDOM 33
#define ERANGE 34
#define EILSEQ 84
#endif
