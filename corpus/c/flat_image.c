#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
void threshold(int w, int h)
{
    if (w < 1 || h < 1 || w > 4096 || h > 4096) return;
    uint8_t *img = malloc((size_t)w * h);
    for (int y = 0; y < h; y++)
        for (int x = 0; x < w; x++) img[y * w + x] = (x + y) & 1 ? 255 : 0;
    for (int i = 0; i < w * h; i++) assert(img[i] == 0 || img[i] == 255);
    free(img);
}
