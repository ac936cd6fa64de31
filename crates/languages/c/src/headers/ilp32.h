#define __ILP32__ 1
#define _ILP32 1
#define __SIZEOF_LONG__ 4
#define __SIZEOF_POINTER__ 4
#define __SIZEOF_SIZE_T__ 4
#define __WORDSIZE 32
#define __LONG_MAX__ 2147483647L
#define __PTRDIFF_TYPE__ int
#define __PTRDIFF_MAX__ 2147483647
#define __SIZE_MAX__ 4294967295U
#define __INT64_TYPE__ long long
#define __INT64_C(c) c##LL
#define __UINT64_C(c) c##ULL
