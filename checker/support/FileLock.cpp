#include "support/FileLock.h"

#include "support/Failure.h"
#include "support/Paths.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/raw_ostream.h"

namespace fs = llvm::sys::fs;

namespace rask {

static bool stillNames(const std::string &Path, int Descriptor) {
  fs::file_status Named, Open;
  return !fs::status(Path, Named) && !fs::status(Descriptor, Open) && fs::equivalent(Named, Open);
}

llvm::Error withFileLock(llvm::StringRef Path, llvm::function_ref<llvm::Error()> Action) {
  // The file itself cannot carry the lock, since writing it puts another file in its place.
  std::string LockPath = canonicalPath(Path) + ".rask-lock";
  while (true) {
    int Descriptor = -1;
    if (std::error_code Fault = fs::openFileForWrite(LockPath, Descriptor, fs::CD_OpenAlways))
      return failure(Path + ": cannot write: " + Fault.message());
    llvm::raw_fd_ostream Closer(Descriptor, /*shouldClose=*/true);
    std::error_code Fault = fs::lockFile(Descriptor);
    // Each holder removes the lock file, perhaps while this process was waiting on it.
    if (!Fault && !stillNames(LockPath, Descriptor))
      continue;
    llvm::Error Result = Fault ? failure(Path + ": cannot lock: " + Fault.message()) : Action();
    return llvm::joinErrors(std::move(Result), llvm::errorCodeToError(fs::remove(LockPath)));
  }
}

} // namespace rask
