/* No guard: as the standard says, each inclusion looks at NDEBUG again. */
#undef assert
#ifdef NDEBUG
#define assert(e) ((void)0)
#else
#define assert(e) __LOOPMINT_ASSERT(!!(e))
#endif
#define static_assert _Static_assert
