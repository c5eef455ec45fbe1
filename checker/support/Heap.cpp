#include "support/Heap.h"

#include <cstdlib>

#ifdef __linux__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace rask {

void useHugePages() {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
  constexpr size_t Size = size_t{1} << 30;
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, -1);
  size_t Page = sysconf(_SC_PAGESIZE);
  if (void *Block = std::aligned_alloc(Page, Size)) {
    madvise(Block, Size, MADV_HUGEPAGE);
    std::free(Block);
  }
#endif
}

void startWithSmallPages() {
#if defined(__GLIBC__) && defined(MADV_HUGEPAGE) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
  constexpr size_t Size = size_t{4} << 20;
  size_t Page = sysconf(_SC_PAGESIZE), Unused = mallinfo2().keepcost / Page * Page;
  if (Unused >= Size)
    madvise(static_cast<char *>(sbrk(0)) - Unused, Size, MADV_NOHUGEPAGE);
#endif
}

} // namespace rask
