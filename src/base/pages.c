#include "base/pages.h"

#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

enum { WORTHWHILE_BYTES = 4 << 20 };

void pages_prefer_huge(void *block, size_t size)
{
#ifdef MADV_HUGEPAGE
    if (!block || size < WORTHWHILE_BYTES)
        return;
    /* Whole pages, so that the block's mapping is not split and realloc can still move it. */
    size_t before = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    madvise((char *)block - before, before + size + 2 * sizeof(size_t), MADV_HUGEPAGE);
#else
    (void)block, (void)size;
#endif
}

void pages_release(void *block, size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    size_t before = -(uintptr_t)block % page;
    if (block && size >= before + page)
        madvise((char *)block + before, (size - before) / page * page, MADV_DONTNEED);
}
