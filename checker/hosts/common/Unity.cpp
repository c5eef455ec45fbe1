#include "hosts/common/Unity.h"

#include "support/Files.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

namespace path = llvm::sys::path;
using llvm::StringRef;

namespace rask {

std::vector<std::string> unityMembers(StringRef File) {
  StringRef Directory = path::parent_path(File), Stem = path::stem(File);
  bool FromCMake = path::filename(Directory) == "Unity" && Stem.starts_with("unity_");
  bool FromMeson = Directory.ends_with(".p") && Stem.rtrim("0123456789").ends_with("-unity");
  if (!FromCMake && !FromMeson)
    return {};
  std::vector<std::string> Members;
  std::string Text = readFile(File).value_or("");
  for (StringRef Line : llvm::split(Text, '\n'))
    if (Line.consume_front("#include"))
      Members.push_back(absolutePath(Line.trim().trim("\"<>"), Directory));
  return Members;
}

} // namespace rask
