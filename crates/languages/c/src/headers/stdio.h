#include <sys/types.h>
#define EOF (-1)
#define BUFSIZ 8192
typedef struct _IO_FILE FILE;
