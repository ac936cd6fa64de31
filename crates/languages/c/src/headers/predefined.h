#define __STDC__ 1
#define __STDC_HOSTED__ 1
#define __STDC_VERSION__ 201710L
#define __DATAWORD__ 1
#define __CHAR_BIT__ 8
#define __INT_MAX__ 2147483647
#define __LONG_LONG_MAX__ 9223372036854775807LL
#define __SIZEOF_SHORT__ 2
#define __SIZEOF_INT__ 4
#define __SIZEOF_LONG_LONG__ 8
#define __SIZE_TYPE__ unsigned __PTRDIFF_TYPE__
#define __ORDER_LITTLE_ENDIAN__ 1234
#define __ORDER_BIG_ENDIAN__ 4321
#define __BYTE_ORDER__ __ORDER_LITTLE_ENDIAN__
#define __has_attribute(name) 0
#define __has_builtin(name) 0
#define __has_feature(name) 0

/* These have no value here. Like any wide string, a run may only pass them to printf. */
#define __FILE__ L"file"
#define __DATE__ L"date"
#define __TIME__ L"time"

/* Spellings that the parser lacks. */
#define __extension__
#define _Pragma(text)
#define __attribute __attribute__
#define _Alignas(alignment) __attribute__((aligned))
#define __float128 _Float128
#define __int128 _Decimal128x
#define __int128_t __int128
#define __uint128_t __int128
