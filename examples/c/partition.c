#include <assert.h>

// Moves the values below `pivot` to the front, and returns how many there are.
int partition(int n, int a[n], int pivot) {
    int split = 0;
    for (int i = 0; i < n; i++) {
        if (a[i] < pivot) {
            int small = a[i];
            a[i] = a[split];
            a[split++] = small;
        }
    }
    for (int i = 0; i < n; i++)
        assert((a[i] < pivot) == (i < split));
    return split;
}
