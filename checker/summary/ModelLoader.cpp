#include "summary/ModelLoader.h"

#include "summary/Builtins.h"
#include "summary/Model.h"
#include "support/JsonFile.h"
#include "support/Spelling.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/FileSystem.h"

namespace rask {

constexpr BuiltinModel Builtins[] = {
#include "BuiltinModels.inc"
};

llvm::ArrayRef<BuiltinModel> builtinModels() { return Builtins; }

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

/// Adds the built-in models that a file turns on. ModelSet::add() reports a list of the wrong form.
static llvm::Error addRequired(const JsonFile &File, std::vector<std::string> &Wanted) {
  const JsonFile::Pointer At("/requires");
  if (!File.root().contains(At))
    return llvm::Error::success();
  for (const nlohmann::json &Name : File.root()[At])
    if (Name.is_string() &&
        !llvm::is_contained(optInModelNames(), Wanted.emplace_back(Name.get<std::string>())))
      return File.errorAt(At, unknownName("model", Wanted.back(), optInModelNames()));
  return llvm::Error::success();
}

/// The symbol of a written summary says how many parameters it has, so no declaration is needed to
/// see that one is missing. `File` has been added to `Models`.
static llvm::Error checkSummaryArguments(const JsonFile &File, const ModelSet &Models) {
  const JsonFile::Pointer List("/summaries");
  for (size_t I = 0; File.root().contains(List) && I < File.root()[List].size(); ++I) {
    const auto &Symbol = File.root()[List / I / "symbol"].get_ref<const std::string &>();
    unsigned Count = 0;
    if (llvm::StringRef(Symbol).rsplit('/').second.getAsInteger(10, Count))
      return File.errorAt(List / I / "symbol",
                          "a symbol ends in the number of parameters, as in 'hang_up/1'");
    std::string Missing;
    auto Visit = [&](const AccessPath &Path) {
      if (Path.From == AccessPath::Root::Argument && Path.Index >= Count)
        Missing = toString(Path);
    };
    for (const Summary &Does : Models.recorded(Symbol)) {
      Does.forEachPath([&](const Effect &, const AccessPath &Path) { Visit(Path); });
      for (const Outcome &One : Does.Outcomes)
        for (const Precondition &Need : One.Needs)
          Visit(Need.Of);
    }
    if (!Missing.empty())
      return File.errorAt(List / I, "summary '" + llvm::Twine(Symbol) + "': '" + Missing +
                                        "' names an argument that the function does not have");
  }
  return llvm::Error::success();
}

llvm::Expected<std::shared_ptr<const ModelSet>>
loadModels(llvm::ArrayRef<std::string> NamesOrPaths) {
  std::vector<JsonFile> Files;
  std::vector<std::string> Wanted = NamesOrPaths;
  for (const std::string &Path : NamesOrPaths) {
    if (llvm::is_contained(optInModelNames(), Path))
      continue;
    if (Path.find_first_of("./") == std::string::npos && !llvm::sys::fs::exists(Path))
      return llvm::createStringError(unknownName("model", Path, optInModelNames()));
    if (llvm::Error Problem = JsonFile::read(Path).moveInto(Files.emplace_back()))
      return Problem;
    if (llvm::Error Problem = addRequired(Files.back(), Wanted))
      return Problem;
  }
  auto Models = std::make_shared<ModelSet>();
  for (const BuiltinModel &Model : Builtins)
    if (Model.AlwaysOn || llvm::is_contained(Wanted, Model.Name)) {
      llvm::Expected<JsonFile> File = JsonFile::parse(Model.Text, Model.Name);
      if (llvm::Error Problem = File ? Models->add(*File, /*IsUsers=*/false) : File.takeError())
        return Problem;
    }
  for (const JsonFile &File : Files) {
    if (llvm::Error Problem = Models->add(File, /*IsUsers=*/true))
      return Problem;
    if (llvm::Error Problem = checkSummaryArguments(File, *Models))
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
