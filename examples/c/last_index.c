#include <assert.h>

/* The last index that holds `key`, or -1. The scan stops one cell early. */
int last_index(const int *a, int n, int key)
{
    int found = -1;
    for (int i = n - 1; i > 0 && found < 0; i--)
        if (a[i] == key)
            found = i;

    for (int i = found + 1; i < n; i++)
        assert(a[i] != key);
    return found;
}
