#include "infer/Imports.h"

#include "summary/SummaryWriter.h"
#include "support/Digest.h"

#include "clang/Basic/FileManager.h"
#include "llvm/Support/Path.h"

#include <deque>

using namespace clang;

namespace rask {

std::string Imports::symbolOf(const FunctionDecl *Function) {
  if (const SharedSymbols::StandIn *Shared = Rules.Shared.find(Function))
    return Shared->Symbol;
  std::string &Symbol = Symbols[Function->getCanonicalDecl()];
  if (!Mangler)
    Mangler.emplace(Rules.Context);
  // C does not mangle, and two units may disagree on the parameters.
  if (Symbol.empty())
    Symbol = Mangler->getName(Function) + "/" + std::to_string(Function->getNumParams());
  return Symbol;
}

bool Imports::isExported(const FunctionDecl *Definition) {
  return Definition->isExternallyVisible() && !Definition->isDependentContext() &&
         !isDiscardableGVALinkage(Definition->getASTContext().GetGVALinkageForFunction(Definition));
}

static std::string absoluteName(const SourceManager &Sources, FileID File) {
  OptionalFileEntryRef Entry = Sources.getFileEntryRefForID(File);
  llvm::SmallString<256> Path(Entry ? Entry->getName() : "");
  Sources.getFileManager().makeAbsolutePath(Path);
  llvm::sys::path::remove_dots(Path, /*remove_dot_dot=*/true);
  return std::string(Path);
}

std::string Imports::unitSuffix() const {
  namespace path = llvm::sys::path;
  const SourceManager &Sources = Rules.Context.getSourceManager();
  std::string File = absoluteName(Sources, Sources.getMainFileID());
  // More of the path would make a written summary depend on where the project is checked out.
  constexpr size_t Digits = 6;
  return "@" + digestAll({path::filename(path::parent_path(File)), path::filename(File)})
                   .substr(0, Digits);
}

std::string Imports::positionOf(uint32_t RawLocation) const {
  const SourceManager &Sources = Rules.Context.getSourceManager();
  SourceLocation Loc = Sources.getFileLoc(SourceLocation::getFromRawEncoding(RawLocation));
  return (absoluteName(Sources, Sources.getFileID(Loc)) + ":" +
          Twine(Sources.getSpellingLineNumber(Loc)) + ":" +
          Twine(Sources.getSpellingColumnNumber(Loc)))
      .str();
}

std::optional<Summary> Imports::find(const std::string &Symbol, unsigned Arity) const {
  const ModelSet &Models = Rules.Models.models();
  std::deque<Summary> Read;
  SmallVector<const Summary *, 1> Definitions;
  if (Given && Given->contains(Symbol)) {
    for (const std::string &Text : Given->at(Symbol))
      Definitions.push_back(
          Text == NoSummary ? nullptr
                            : &Read.emplace_back(Text == AnySummary ? anythingMayHappen(Arity)
                                                 : Text == NeverSummary
                                                     ? neverComesBack()
                                                     : llvm::cantFail(Models.readSummary(Text))));
  } else {
    llvm::append_range(Definitions, llvm::make_pointer_range(Models.recorded(Symbol)));
  }
  std::optional<Summary> Does = agreement(Definitions, Arity);
  if (Does)
    Does->updatePaths([&](AccessPath &Path) {
      if (StringRef Name = Path.Name; Name.contains('@') && Name.consume_back(unitSuffix()))
        Path.Name = Name.str();
    });
  return Does;
}

size_t Imports::hashOf(const FunctionDecl *Function) {
  if (!Given || Given->empty())
    return 0;
  auto Texts = Given->find(symbolOf(Function));
  if (Texts == Given->end())
    return 0;
  return llvm::hash_combine_range(Texts->second.begin(), Texts->second.end());
}

ExportedSummary Imports::publish(const FunctionDecl *Definition, const Summary *Inferred) {
  std::string Symbol = symbolOf(Definition);
  if (!Inferred)
    return {Symbol, NoSummary, NoSummary};
  Summary Does = *Inferred;
  Does.updatePaths([&](AccessPath &Path) {
    if (StringRef(Path.Name).count('@') == 1)
      Path.Name += unitSuffix();
  });
  Does.updateEffects([&](Effect &E) { E.Elsewhere = E.Where ? positionOf(E.Where) : ""; });
  const SharedSymbols::StandIn *Shared = Rules.Shared.find(Definition);
  ExportedSummary Exported = exportSummary(
      Does, Symbol, (Shared ? Shared->Holder : Definition)->getQualifiedNameAsString());
  // A name that the text form cannot spell makes the whole summary unreadable.
  if (llvm::errorToBool(Rules.Models.models().readSummary(Exported.Text).takeError()))
    return {Symbol, AnySummary, AnySummary};
  Exported.TouchesHandles = Rules.Models.models().touchesHandles(Does);
  return Exported;
}

} // namespace rask
