#include "support/Paths.h"

#include "llvm/ADT/SmallString.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

namespace fs = llvm::sys::fs;
namespace path = llvm::sys::path;
using llvm::StringRef;

namespace rask {

std::string absolutePath(StringRef Path, StringRef Base) {
  llvm::SmallString<256> Whole(path::is_absolute(Path) ? StringRef() : Base);
  path::append(Whole, Path);
  if (fs::make_absolute(Whole))
    return Whole.str().str();
  llvm::SmallString<256> Tidy(Whole), Real;
  path::remove_dots(Tidy, /*remove_dot_dot=*/true);
  // `link/..` is not the directory that holds the link.
  if (Whole.str().contains("..") && !fs::equivalent(Whole, Tidy) && !fs::real_path(Whole, Real))
    return Real.str().str();
  return Tidy.str().str();
}

std::string canonicalPath(StringRef Path, StringRef Base) {
  std::string Absolute = absolutePath(Path, Base);
  llvm::SmallString<256> Real;
  return fs::real_path(Absolute, Real) ? Absolute : Real.str().str();
}

StringRef pathWithin(StringRef Path, StringRef Directory) {
  StringRef Rest = Path;
  return Rest.consume_front(Directory.rtrim('/')) && Rest.consume_front("/") ? Rest : Path;
}

std::string findUpwards(StringRef Directory, StringRef Name) {
  for (; !Directory.empty(); Directory = path::parent_path(Directory)) {
    llvm::SmallString<256> Candidate(Directory);
    path::append(Candidate, Name);
    fs::file_status Status;
    // A dangling link counts, so that reading it fails in the open.
    if (!fs::status(Candidate, Status, /*follow=*/false))
      return Candidate.str().str();
  }
  return {};
}

} // namespace rask
