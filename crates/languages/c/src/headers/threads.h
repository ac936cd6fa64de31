/* Enough to parse a file that uses threads. A run that reaches them is refused. */
#include <stddef.h>
#define thread_local _Thread_local
#define PTHREAD_MUTEX_INITIALIZER {0}
#define PTHREAD_COND_INITIALIZER {0}
typedef _Atomic int pthread_t, pthread_attr_t, pthread_mutex_t, pthread_cond_t;
typedef _Atomic int thrd_t, mtx_t, cnd_t;
typedef _Atomic int atomic_bool, atomic_flag, atomic_int, atomic_uint, atomic_long, atomic_size_t;
