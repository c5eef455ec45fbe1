#include "support/Heap.h"

#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Process.h"

#include <cstdlib>
#include <sys/resource.h>

#ifdef __linux__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace rask {

constexpr size_t SmallPageBytes = size_t{4} << 20;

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
  size_t Page = sysconf(_SC_PAGESIZE), Unused = mallinfo2().keepcost / Page * Page;
  if (Unused >= SmallPageBytes)
    madvise(static_cast<char *>(sbrk(0)) - Unused, SmallPageBytes, MADV_NOHUGEPAGE);
#endif
}

uint64_t privateBytes() {
  // The exact figure takes a walk over every page, shared ones too. Until the small pages are used
  // up, each private page has come by a fault of its own.
  rusage Usage{};
  getrusage(RUSAGE_SELF, &Usage);
  if (uint64_t Faulted = uint64_t(Usage.ru_minflt) * llvm::sys::Process::getPageSizeEstimate();
      Faulted < SmallPageBytes)
    return Faulted;
  constexpr uint64_t Kibibyte = 1024;
  uint64_t Size = 0;
  auto Table = llvm::MemoryBuffer::getFileAsStream("/proc/self/smaps_rollup");
  llvm::StringRef Field = Table ? (*Table)->getBuffer().split("Private_Dirty:").second.ltrim() : "";
  return Field.consumeInteger(10, Size) ? llvm::sys::Process::GetMallocUsage() : Size * Kibibyte;
}

} // namespace rask
