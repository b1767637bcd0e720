#ifndef __LOOPMINT_UNISTD_H
#define __LOOPMINT_UNISTD_H
#include <sys/types.h>
unsigned int sleep(unsigned int);
#endif
