#include <assert.h>

/* The largest of n numbers. */
int maximum(int n, const int a[n])
{
    int best = a[0];
    for (int i = 1; i < n; i++)
        if (a[i] > best)
            best = a[i];

    for (int i = 0; i < n; i++)
        assert(a[i] <= best);
    return best;
}
