#include <assert.h>
#include <stddef.h>
#include <stdint.h>
enum { PRESENT = 1 << 0, DIRTY = 1 << 1, LOCKED = 1 << 4 };
struct page { uint32_t flags; uint64_t addr; };
void flush(struct page *pg, size_t n)
{
    for (size_t i = n; i-- > 0; )
        if (!(pg[i].flags & LOCKED)) pg[i].flags &= ~DIRTY;
    for (size_t i = 0; i < n; i++) assert((pg[i].flags & (DIRTY | LOCKED)) != DIRTY);
}
