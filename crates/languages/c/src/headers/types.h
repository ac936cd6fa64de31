#include <stddef.h>
typedef __PTRDIFF_TYPE__ ssize_t;
typedef long off_t, time_t, clock_t;
typedef int pid_t;
typedef unsigned int mode_t;
