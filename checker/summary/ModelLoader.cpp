#include "summary/ModelLoader.h"

#include "summary/Model.h"
#include "support/JsonFile.h"
#include "support/Spelling.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/FileSystem.h"

namespace rask {
namespace {

struct BuiltinModel {
  llvm::StringLiteral Name;
  bool AlwaysOn;
  llvm::StringLiteral Text;
};

} // namespace

constexpr BuiltinModel Builtins[] = {
#include "BuiltinModels.inc"
};

llvm::ArrayRef<llvm::StringRef> optInModelNames() {
  static const std::vector<llvm::StringRef> Names = [] {
    std::vector<llvm::StringRef> OptIn;
    for (const BuiltinModel &Model : Builtins)
      if (!Model.AlwaysOn)
        OptIn.push_back(Model.Name);
    return OptIn;
  }();
  return Names;
}

static llvm::Error add(ModelSet &Models, llvm::Expected<JsonFile> File, bool IsUsers) {
  return File ? Models.add(*File, IsUsers) : File.takeError();
}

llvm::Expected<std::shared_ptr<const ModelSet>>
loadModels(llvm::ArrayRef<std::string> NamesOrPaths) {
  auto Models = std::make_shared<ModelSet>();
  for (const BuiltinModel &Model : Builtins)
    if (Model.AlwaysOn || llvm::is_contained(NamesOrPaths, Model.Name))
      if (llvm::Error Problem = add(*Models, JsonFile::parse(Model.Text, Model.Name), false))
        return Problem;
  for (const std::string &Path : NamesOrPaths) {
    if (llvm::is_contained(optInModelNames(), Path))
      continue;
    if (Path.find_first_of("./") == std::string::npos && !llvm::sys::fs::exists(Path))
      return llvm::createStringError(unknownName("model", Path, optInModelNames()));
    if (llvm::Error Problem = add(*Models, JsonFile::read(Path), true))
      return Problem;
  }
  return Models;
}

std::vector<std::string> userModelEntries(const ModelSet &Models) {
  std::vector<std::string> Labels;
  for (const ModelSet::Entry &Entry : Models.userEntries())
    Labels.push_back(Entry.Label);
  return Labels;
}

} // namespace rask
