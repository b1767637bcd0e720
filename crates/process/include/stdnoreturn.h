#ifndef __LOOPMINT_STDNORETURN_H
#define __LOOPMINT_STDNORETURN_H
#define noreturn _Noreturn
#endif
