#include "support/Files.h"

#include "support/Failure.h"
#include "support/Paths.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/raw_ostream.h"

namespace fs = llvm::sys::fs;

namespace rask {

std::optional<std::string> readFile(llvm::StringRef Path) {
  if (!fs::is_regular_file(Path))
    return std::nullopt;
  auto Buffer = llvm::MemoryBuffer::getFile(Path);
  if (!Buffer)
    return std::nullopt;
  return (*Buffer)->getBuffer().str();
}

static llvm::Error writeThroughTemporary(const std::string &Target, llvm::StringRef Contents) {
  if (fs::exists(Target) && !fs::is_regular_file(Target))
    return failure("it is not a regular file");
  llvm::Expected<fs::TempFile> Temporary = fs::TempFile::create(Target + ".%%%%%%%%.tmp");
  if (!Temporary)
    return Temporary.takeError();
  llvm::raw_fd_ostream Out(Temporary->FD, /*shouldClose=*/false, /*unbuffered=*/true);
  Out << Contents;
  std::error_code Fault = Out.error();
  Out.clear_error();
  if (fs::file_status Old; !Fault && !fs::status(Target, Old)) {
    // Only root may give a file away, and a file that is shared by a group must still be written.
    std::ignore = fs::changeFileOwnership(Temporary->FD, Old.getUser(), Old.getGroup());
    Fault = fs::setPermissions(Temporary->FD, Old.permissions());
  }
  if (Fault)
    return llvm::joinErrors(llvm::errorCodeToError(Fault), Temporary->discard());
  return Temporary->keep(Target);
}

llvm::Error replaceFile(llvm::StringRef Path, llvm::StringRef Contents) {
  if (llvm::Error Bad = writeThroughTemporary(canonicalPath(Path), Contents))
    return failure(Path + ": cannot write: " + llvm::toString(std::move(Bad)));
  return llvm::Error::success();
}

} // namespace rask
