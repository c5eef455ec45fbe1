#include "hosts/common/Check.h"

#include "report/NoLint.h"
#include "support/Paths.h"
#include "types/LostMarks.h"
#include "types/ModelFit.h"
#include "clang/AST/ASTContext.h"
#include "clang/Basic/FileManager.h"
#include "clang/Basic/SourceManager.h"

#include <map>

using namespace clang;

namespace rask {
namespace {

/// Applies `exclude`, `disable` and NOLINT comments, reading each file at most once.
class Filter {
public:
  Filter(const SourceManager &Sources, const Config &Settings)
      : Sources(Sources), Settings(Settings) {}

  bool hides(const Finding &Found) {
    auto [File, Offset] = Sources.getDecomposedLoc(Found.Loc);
    FileState &State = stateOf(File);
    return State.Excluded || State.Comments.suppress(describe(Found.Id).Name, Offset) ||
           Settings.Disabled.contains(Found.Id);
  }

  bool excludes(SourceLocation Loc) { return stateOf(Sources.getFileID(Loc)).Excluded; }

  std::vector<NoLintUse> listNoLints() {
    for (FileID File : userFiles(Sources))
      if (Sources.getBufferData(File).contains("NOLINT"))
        stateOf(File);
    std::vector<NoLintUse> Uses;
    for (const auto &[File, State] : Files) {
      for (const NoLintIndex::Entry &Entry : State.Comments.entries()) {
        SourceLocation Loc = Sources.getComposedLoc(File, Entry.Offset);
        if (!State.Excluded && Entry.Pattern.starts_with("rask") && !Sources.isInSystemHeader(Loc))
          Uses.push_back({Loc, Entry.Pattern.str(), Entry.Used, Entry.Paired});
      }
    }
    return Uses;
  }

private:
  struct FileState {
    bool Excluded;
    NoLintIndex Comments;
  };

  FileState &stateOf(FileID File) {
    if (auto Known = Files.find(File); Known != Files.end())
      return Known->second;
    std::string Path = pathOf(Sources, File);
    FileState State{!Path.empty() && Settings.excludes(Path),
                    NoLintIndex(Sources.getBufferDataOrNone(File).value_or(""))};
    return Files.emplace(File, std::move(State)).first->second;
  }

  const SourceManager &Sources;
  const Config &Settings;
  std::map<FileID, FileState> Files;
};

std::string mainFileOf(const ASTContext &Context) {
  const SourceManager &Sources = Context.getSourceManager();
  std::string Path = pathOf(Sources, Sources.getMainFileID());
  return Path.empty() ? absolutePath("-") : Path;
}

llvm::Expected<CheckResult> check(ASTContext &Context, const CheckOptions &Options,
                                  const Config &Settings, std::shared_ptr<const ModelSet> Models) {
  // A warning that -Werror turned into an error leaves the AST whole.
  bool Broken = Context.getDiagnostics().hasUncompilableErrorOccurred();
  if ((Broken && !Options.DespiteErrors) || Settings.excludes(mainFileOf(Context)))
    return CheckResult();
  if (!Options.Kept || !*Options.Kept) {
    if (llvm::Error Bad = checkNoMarkIsLost(Context))
      return Bad;
    if (llvm::Error Bad = Models ? checkModelsFit(Context, *Models) : llvm::Error::success())
      return Bad;
  }

  EngineOptions Engine;
  Engine.Exceptions = Settings.Exceptions;
  Engine.Models = std::move(Models);
  Engine.Explain = Options.Explain;
  Engine.MatchModelEntries = Options.MatchModelEntries;
  Engine.DumpIR = Options.DumpIR;
  Engine.DumpSummaries = Options.DumpSummaries;
  Engine.Task = Options.Task;
  Engine.Kept = Options.Kept;
  Engine.Unread = Options.Unread;
  Engine.MendLeaks = Settings.Wanted.ForLeaks;
  Engine.SuggestMarks = Settings.Wanted.Marks;
  Engine.OfMarks = Settings.OfMarks;
  CheckResult Result{runEngine(Context, Engine), {}};

  Filter Suppressions(Context.getSourceManager(), Settings);
  std::erase_if(Result.Findings, [&](const Finding &Found) { return Suppressions.hides(Found); });
  std::erase_if(Result.Trusted, [&](SourceLocation Loc) { return Suppressions.excludes(Loc); });
  if (Options.ListNoLints)
    Result.NoLints = Suppressions.listNoLints();
  return Result;
}

} // namespace

std::string pathOf(const SourceManager &Sources, FileID File) {
  OptionalFileEntryRef Entry = Sources.getFileEntryRefForID(File);
  if (!Entry)
    return {};
  llvm::SmallString<256> Path(Entry->getName());
  Sources.getFileManager().makeAbsolutePath(Path);
  return absolutePath(Path);
}

std::vector<FileID> userFiles(const SourceManager &Sources) {
  std::vector<FileID> Files;
  for (unsigned I = 0; I < Sources.local_sloc_entry_size(); ++I) {
    const SrcMgr::SLocEntry &Entry = Sources.getLocalSLocEntry(I);
    if (Entry.isFile() && !SrcMgr::isSystem(Entry.getFile().getFileCharacteristic()) &&
        Entry.getFile().getContentCache().OrigEntry)
      Files.push_back(Sources.getFileID(SourceLocation::getFromRawEncoding(Entry.getOffset())));
  }
  return Files;
}

llvm::Expected<CheckResult> checkUnit(ASTContext &Context, const CheckOptions &Options) {
  llvm::Expected<Config> Settings = readConfig(findConfig(mainFileOf(Context)), Options.Overrides);
  if (!Settings)
    return Settings.takeError();
  std::shared_ptr<const ModelSet> Models;
  if (!Settings->Models.empty())
    if (llvm::Error Bad = loadModels(Settings->Models).moveInto(Models))
      return Bad;
  return check(Context, Options, *Settings, std::move(Models));
}

CheckResult checkUnit(ASTContext &Context, const CheckOptions &Options, const Config &Settings,
                      std::shared_ptr<const ModelSet> Models) {
  CheckResult Result;
  DiagnosticsEngine &Diags = Context.getDiagnostics();
  llvm::handleAllErrors(check(Context, Options, Settings, std::move(Models)).moveInto(Result),
                        [&](const llvm::ErrorInfoBase &Cause) {
                          Diags.Report(Diags.getCustomDiagID(DiagnosticsEngine::Error, "%0"))
                              << Cause.message();
                        });
  return Result;
}

} // namespace rask
