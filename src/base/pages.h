/* Tells the kernel how a block of memory will be used. The block stays the caller's; any thread may
 * call it. */
#pragma once

#include <stddef.h>

/* For a block from malloc. If it is large, asks for huge pages: filling it then costs far fewer
 * page faults, and searching it fewer TLB misses. */
void pages_prefer_huge(void *block, size_t size);
/* For a new block from malloc, of which little will be used. Its whole pages take no memory until
 * they are written. */
void pages_release(void *block, size_t size);
