#ifndef __LOOPMINT_STDALIGN_H
#define __LOOPMINT_STDALIGN_H
#define alignas _Alignas
#define alignof _Alignof
#endif
