typedef signed char int8_t, int_least8_t, int_fast8_t;
typedef unsigned char uint8_t, uint_least8_t, uint_fast8_t;
typedef signed short int16_t, int_least16_t;
typedef signed __PTRDIFF_TYPE__ int_fast16_t;
typedef unsigned short uint16_t, uint_least16_t;
typedef unsigned __PTRDIFF_TYPE__ uint_fast16_t;
typedef signed int int32_t, int_least32_t;
typedef signed __PTRDIFF_TYPE__ int_fast32_t;
typedef unsigned int uint32_t, uint_least32_t;
typedef unsigned __PTRDIFF_TYPE__ uint_fast32_t;
typedef signed __INT64_TYPE__ int64_t, int_least64_t, int_fast64_t, intmax_t;
typedef unsigned __INT64_TYPE__ uint64_t, uint_least64_t, uint_fast64_t, uintmax_t;
typedef __PTRDIFF_TYPE__ intptr_t;
typedef __SIZE_TYPE__ uintptr_t;

#define INT8_C(c) c
#define UINT8_C(c) c
#define INT8_MIN (-INT8_MAX - 1)
#define INT8_MAX INT8_C(127)
#define UINT8_MAX UINT8_C(255)
#define INT16_C(c) c
#define UINT16_C(c) c
#define INT16_MIN (-INT16_MAX - 1)
#define INT16_MAX INT16_C(32767)
#define UINT16_MAX UINT16_C(65535)
#define INT32_C(c) c
#define UINT32_C(c) c##U
#define INT32_MIN (-INT32_MAX - 1)
#define INT32_MAX INT32_C(2147483647)
#define UINT32_MAX UINT32_C(4294967295)
#define INT64_C(c) __INT64_C(c)
#define UINT64_C(c) __UINT64_C(c)
#define INT64_MIN (-INT64_MAX - 1)
#define INT64_MAX INT64_C(9223372036854775807)
#define UINT64_MAX UINT64_C(18446744073709551615)
#define INTMAX_C INT64_C
#define UINTMAX_C UINT64_C
#define INTMAX_MIN INT64_MIN
#define INTMAX_MAX INT64_MAX
#define UINTMAX_MAX UINT64_MAX
#define PTRDIFF_MIN (-PTRDIFF_MAX - 1)
#define PTRDIFF_MAX __PTRDIFF_MAX__
#define INTPTR_MIN PTRDIFF_MIN
#define INTPTR_MAX PTRDIFF_MAX
#define UINTPTR_MAX SIZE_MAX
#define SIZE_MAX __SIZE_MAX__
