#include <assert.h>
#include <stddef.h>
#include <ctype.h>
void lower(char *s, size_t n)
{
    for (size_t i = 0; i < n; i++) s[i] = (char)tolower((unsigned char)s[i]);
    for (size_t i = 0; i < n; i++) assert(!(s[i] >= 'A' && s[i] <= 'Z'));
}
