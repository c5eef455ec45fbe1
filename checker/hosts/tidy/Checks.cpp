#include "hosts/tidy/Checks.h"

#include "clang-tidy/ClangTidyCheck.h"
#include "hosts/common/Check.h"
#include "hosts/tidy/ErrorMap.h"
#include "support/Failure.h"
#include "support/Spelling.h"
#include "clang/Lex/Preprocessor.h"
#include "llvm/ADT/StringExtras.h"

using namespace clang;
using namespace clang::tidy;

namespace rask {
namespace {

// One analysis serves every check, so the options belong to the module and not to a check.
constexpr llvm::StringLiteral OptionPrefix = "rask.";
constexpr llvm::StringLiteral ExceptionsOption = "rask.Exceptions";
constexpr llvm::StringLiteral ModelsOption = "rask.Models";
constexpr llvm::StringLiteral DisciplineOption = "rask.Discipline";

/// The entries of a list, without the space around them and without empty ones.
std::vector<StringRef> splitList(StringRef List, StringRef Separators) {
  SmallVector<StringRef> Parts;
  llvm::SplitString(List, Parts, Separators);
  std::vector<StringRef> Entries;
  for (StringRef Part : Parts)
    if (!Part.trim().empty())
      Entries.push_back(Part.trim());
  return Entries;
}

llvm::Expected<ConfigOverrides> readOverrides(const ClangTidyOptions::OptionMap &Options) {
  ConfigOverrides Overrides;
  for (const auto &[Key, Option] : Options) {
    if (!Key.starts_with(OptionPrefix))
      continue;
    if (Key == ModelsOption) {
      for (StringRef Model : splitList(Option.Value, ";"))
        Overrides.Models.push_back(Model.str());
    } else if (Key != ExceptionsOption && Key != DisciplineOption) {
      return failure(
          "CheckOptions: " +
          unknownName("option", Key, {DisciplineOption, ExceptionsOption, ModelsOption}));
    } else if (!Option.Value.empty()) {
      if (llvm::Error Bad = Key == DisciplineOption
                                ? parseDiscipline(Option.Value).moveInto(Overrides.OfMarks)
                                : parseExceptionMode(Option.Value).moveInto(Overrides.Exceptions))
        return failure("CheckOptions: " + Key + ": " + toString(std::move(Bad)));
    }
  }
  return Overrides;
}

/// The first enabled check runs the analysis and reports for all. The others do nothing.
class FindingCheck final : public ClangTidyCheck {
public:
  FindingCheck(StringRef Name, ClangTidyContext *Tidy, FindingId Id, TidyHost Host)
      : ClangTidyCheck(Name, Tidy), Tidy(*Tidy), Id(Id), Host(Host) {
    if (llvm::StringSet<> *Known = Tidy->getOptionsCollector())
      for (StringRef Key : {DisciplineOption, ExceptionsOption, ModelsOption})
        Known->insert(Key);
  }

  void storeOptions(ClangTidyOptions::OptionMap &Stored) override {
    for (StringRef Key : {DisciplineOption, ExceptionsOption, ModelsOption})
      Stored[Key] = Tidy.getOptions().CheckOptions.lookup(Key);
  }

  void registerPPCallbacks(const SourceManager &, Preprocessor *PP, Preprocessor *) override {
    if (Host == TidyHost::Clangd && runsAnalysis())
      Errors = &ErrorMap::attach(PP->getDiagnostics());
  }

  void registerMatchers(ast_matchers::MatchFinder *Finder) override {
    if (runsAnalysis())
      Finder->addMatcher(ast_matchers::translationUnitDecl(), this);
  }

  void check(const ast_matchers::MatchFinder::MatchResult &Match) override {
    const SourceManager &Sources = *Match.SourceManager;
    llvm::Expected<CheckResult> Result = analyze(*Match.Context);
    if (!Result) {
      Tidy.diag("rask-config", Sources.getLocForStartOfFile(Sources.getMainFileID()), "%0",
                DiagnosticIDs::Error)
          << toString(Result.takeError());
      return;
    }
    for (const Finding &Found : Result->Findings)
      if (isEnabled(Found.Id) && !(Errors && Errors->touches(Found.Owner)))
        report(Found);
  }

private:
  /// What is no fault is opt-in, so a glob such as `rask-*` is not enough for it.
  bool isEnabled(FindingId Which) const {
    StringRef Name = describe(Which).Name;
    return Tidy.isCheckEnabled(Name) &&
           (isFault(Which) ||
            llvm::is_contained(raskGlobs(Tidy.getOptions().Checks.value_or("")), Name));
  }

  bool runsAnalysis() const {
    for (const FindingInfo &Info : catalogue())
      if (isEnabled(Info.Id))
        return Info.Id == Id;
    return false;
  }

  llvm::Expected<CheckResult> analyze(ASTContext &Context) const {
    CheckOptions Wanted;
    Wanted.Explain = isEnabled(FindingId::Explain);
    Wanted.DespiteErrors = Host == TidyHost::Clangd;
    if (llvm::Error Bad = readOverrides(Tidy.getOptions().CheckOptions).moveInto(Wanted.Overrides))
      return Bad;
    Wanted.Overrides.Wanted = {isEnabled(FindingId::Leak) || isEnabled(FindingId::LeakOnThrow),
                               isEnabled(FindingId::Suggest)};
    return checkUnit(Context, Wanted);
  }

  void report(const Finding &Found) {
    StringRef Name = describe(Found.Id).Name;
    // WarningsAsErrors leaves a remark alone, but clangd takes one for a note.
    bool IsRemark = Found.Id == FindingId::Explain && Host == TidyHost::ClangTidy;
    // clangd names a quick fix for the note that carries it. clang-tidy applies only a warning's
    // own.
    bool FixIsNote = Host == TidyHost::Clangd && !Found.Fixes.empty() && !Found.FixTitle.empty();
    Tidy.diag(Name, Found.Loc, "%0", IsRemark ? DiagnosticIDs::Remark : DiagnosticIDs::Warning)
        << Found.Message << (FixIsNote ? ArrayRef<FixItHint>() : ArrayRef(Found.Fixes));
    for (const Note &Each : Found.Notes)
      Tidy.diag(Name, Each.Loc.isValid() ? Each.Loc : Found.Loc, "%0", DiagnosticIDs::Note)
          << Each.Message << ArrayRef(Each.Fixes);
    if (FixIsNote)
      Tidy.diag(Name, Found.Loc, "%0", DiagnosticIDs::Note)
          << Found.FixTitle << ArrayRef(Found.Fixes);
  }

  ClangTidyContext &Tidy;
  FindingId Id;
  TidyHost Host;
  const ErrorMap *Errors = nullptr;
};

} // namespace

std::vector<StringRef> raskGlobs(StringRef Checks) {
  std::vector<StringRef> Globs = splitList(Checks, ",\n");
  std::erase_if(Globs, [](StringRef Glob) { return !Glob.ltrim("- ").starts_with("rask"); });
  return Globs;
}

void addTidyChecks(ClangTidyCheckFactories &Factories, TidyHost Host) {
  for (const FindingInfo &Info : catalogue())
    Factories.registerCheckFactory(Info.Name,
                                   [Id = Info.Id, Host](StringRef Name, ClangTidyContext *Tidy) {
                                     return std::make_unique<FindingCheck>(Name, Tidy, Id, Host);
                                   });
}

} // namespace rask
