#include "hosts/cli/Outline.h"

#include "hosts/cli/Inputs.h"
#include "hosts/cli/Invocation.h"
#include "hosts/cli/TextMemo.h"
#include "hosts/cli/TokenLog.h"
#include "hosts/common/Check.h"
#include "support/Digest.h"
#include "clang/Frontend/FrontendAction.h"
#include "clang/Lex/HeaderSearch.h"
#include "clang/Lex/Preprocessor.h"
#include "clang/Lex/PreprocessorOptions.h"

#include <numeric>

using namespace clang;

namespace rask {
namespace {

/// Lists the files of a unit, and judges which could be read earlier than they are. A wrong
/// judgement only costs time, since the fingerprint of the parse has the last word.
class IncludeWatcher final : public PPCallbacks {
public:
  IncludeWatcher(Preprocessor &Reader, const TokenTrace &Trace, Outline &Made)
      : Reader(Reader), Sources(Reader.getSourceManager()), Trace(Trace), Made(Made) {
    for (const auto &[Text, Undefines] : Reader.getPreprocessorOpts().Macros)
      FlagMacros.insert(Reader.getIdentifierInfo(macroName(Text)));
  }

  void finish() { countTokens(); }

  /// What is being read tests or expands a macro.
  void useMacro(const IdentifierInfo *Name, const MacroInfo *Macro) {
    if (Open.back().File != 0 && FlagMacros.erase(Name))
      Made.HeaderMacros.push_back(Name->getName().str());
    if (auto Known = UserMacros.find(Macro); Known != UserMacros.end())
      dependOn(Known->second);
  }

private:
  /// A file that is being read.
  struct Frame {
    unsigned File;
    FileID Id;
    bool IsFirstEntry = false, IsSystem = false;
    /// An includer has tokens before it.
    bool FollowsCode = false;
    /// It depends on a file that is still open around it.
    bool NeedsIncluder = false;
    /// How it was included, and how many files had been entered by then.
    Inclusion By = {};
    size_t FilesBefore = 0;
  };

  void InclusionDirective(SourceLocation, const Token &Keyword, StringRef Name, bool IsAngled,
                          CharSourceRange, OptionalFileEntryRef, StringRef, StringRef,
                          const Module *, bool, SrcMgr::CharacteristicKind) override {
    Directive = {};
    if (Trace.isInSystemHeader() || Keyword.getIdentifierInfo()->getName() != "include")
      return;
    if (OptionalFileEntryRef From = Sources.getFileEntryRefForID(Open.back().Id))
      Directive = {From->getName().str(), (IsAngled ? "<" + Name + ">" : "\"" + Name + "\"").str()};
  }

  void LexedFileChanged(FileID File, LexedFileChangeReason Reason, SrcMgr::CharacteristicKind Kind,
                        FileID, SourceLocation) override {
    countTokens();
    if (Reason == LexedFileChangeReason::EnterFile)
      enter(File, SrcMgr::isSystem(Kind));
    else
      leave();
  }

  void countTokens() {
    if (!Open.empty())
      Made.Files[Open.back().File].Tokens += Trace.tokens() - Counted;
    Counted = Trace.tokens();
  }

  void enter(FileID File, bool IsSystem) {
    const FileEntry *Entry = Sources.getFileEntryForID(File);
    // The buffer that holds the flags stands for the source file.
    if (!Entry)
      return Open.push_back({0, File});
    auto [Known, IsNew] = Indices.try_emplace(Entry, Made.Files.size());
    Frame Next{Known->second, File, IsNew, IsSystem};
    Next.By = std::exchange(Directive, {});
    Next.FilesBefore = Made.Files.size();
    if (IsNew)
      Made.Files.push_back({{Trace.keyOf(File), Trace.userTokensBefore(File)},
                            IsSystem,
                            IsSystem && Trace.pinsHeaders()});
    if (!Open.empty()) {
      const Frame &Around = Open.back();
      if (IsNew)
        Made.Files.back().Includer = Around.File;
      Made.Files[Around.File].Includes.push_back(Next.File);
      Next.FollowsCode =
          Around.FollowsCode || Made.Files[Around.File].Tokens > 0 || !Trace.isAtTopLevel();
      if (IsSystem && !Around.IsSystem && Trace.pinsHeaders())
        addBarrier(Around.File);
    }
    Open.push_back(std::move(Next));
  }

  void leave() {
    Frame Ended = std::move(Open.back());
    Open.pop_back();
    OptionalFileEntryRef Entry = Sources.getFileEntryRefForID(Ended.Id);
    if (!Entry) {
      Made.EndOfForced = Made.Files.size();
      return;
    }
    if (Ended.IsSystem && !Open.back().IsSystem)
      for (OutlineFile &Each : llvm::drop_begin(Made.Files, Ended.FilesBefore))
        Each.Barriers = Made.Barriers.size();
    bool StandsAlone = Ended.IsSystem
                           ? !Trace.pinsHeaders()
                           : Ended.IsFirstEntry && !Ended.FollowsCode && !Ended.NeedsIncluder &&
                                 Trace.isAtTopLevel() &&
                                 Reader.getHeaderSearchInfo().isFileMultipleIncludeGuarded(*Entry);
    if (StandsAlone && !Ended.By.Name.empty())
      Made.Files[Ended.File].Alone = std::move(Ended.By);
  }

  void FileSkipped(const FileEntryRef &File, const Token &, SrcMgr::CharacteristicKind) override {
    auto Known = Indices.find(&File.getFileEntry());
    if (Known == Indices.end())
      return;
    Made.Files[Open.back().File].Includes.push_back(Known->second);
    if (OutlineFile &Skipped = Made.Files[Known->second]; !Skipped.IsSystem)
      dependOn(Known->second);
    else if (Skipped.Alone.Name.empty())
      Skipped.Alone = std::exchange(Directive, {});
  }

  void addBarrier(unsigned File) {
    if (!llvm::is_contained(Made.Barriers, File))
      Made.Barriers.push_back(File);
  }

  /// What is being read depends on one of the user's files.
  void dependOn(unsigned File) {
    if (Open.back().IsSystem)
      addBarrier(File);
    bool IsInside = false;
    for (Frame &Each : Open) {
      Each.NeedsIncluder |= IsInside;
      IsInside |= Each.File == File;
    }
  }

  void MacroDefined(const Token &, const MacroDirective *Definition) override {
    if (!Open.back().IsSystem && Sources.getFileEntryForID(Open.back().Id))
      UserMacros[Definition->getMacroInfo()] = Open.back().File;
  }

  void use(const Token &Name, const MacroDefinition &Macro) {
    useMacro(Name.getIdentifierInfo(), Macro.getMacroInfo());
  }

  void MacroExpands(const Token &Name, const MacroDefinition &Macro, SourceRange,
                    const MacroArgs *) override {
    use(Name, Macro);
  }
  void MacroUndefined(const Token &Name, const MacroDefinition &Macro,
                      const MacroDirective *) override {
    use(Name, Macro);
  }
  void Defined(const Token &Name, const MacroDefinition &Macro, SourceRange) override {
    use(Name, Macro);
  }
  void Ifdef(SourceLocation, const Token &Name, const MacroDefinition &Macro) override {
    use(Name, Macro);
  }
  void Ifndef(SourceLocation, const Token &Name, const MacroDefinition &Macro) override {
    use(Name, Macro);
  }

  Preprocessor &Reader;
  const SourceManager &Sources;
  const TokenTrace &Trace;
  Outline &Made;
  std::vector<Frame> Open;
  llvm::DenseMap<const FileEntry *, unsigned> Indices;
  llvm::DenseMap<const MacroInfo *, unsigned> UserMacros;
  /// Those that no header has used yet.
  llvm::DenseSet<const IdentifierInfo *> FlagMacros;
  /// The `#include` that has just been read in one of the user's files.
  Inclusion Directive;
  unsigned Counted = 0;
};

/// The flags that can change what tokens mean, and not only which they are or what code they give.
std::vector<std::string> languageFlags(CompilerInvocation Flags) {
  // Clang's constructors leave some options unset, which are zero in static storage.
  static const PreprocessorOptions NoMacros;
  static const HeaderSearchOptions NoPaths;
  static const CodeGenOptions NoCode;
  Flags.getPreprocessorOpts() = NoMacros;
  Flags.getHeaderSearchOpts() = NoPaths;
  Flags.getCodeGenOpts() = NoCode;
  Flags.getDiagnosticOpts().Warnings.clear();
  Flags.getFrontendOpts().Inputs.clear();
  Flags.getFrontendOpts().OutputFile.clear();
  LangOptions &Language = Flags.getLangOpts();
  Language.PICLevel = Language.PIE = Language.InlineVisibilityHidden = 0;
  Language.SemanticInterposition = Language.HalfNoSemanticInterposition = 0;
  Language.setValueVisibilityMode(DefaultVisibility);
  return Flags.getCC1CommandLine();
}

class OutlineAction final : public PreprocessorFrontendAction {
public:
  OutlineAction(RecordingFileSystem &Files, TextMemo &Memo, Outline &Made)
      : Files(Files), Memo(Memo), Made(Made) {}

private:
  void ExecuteAction() override {
    CompilerInstance &Compiler = getCompilerInstance();
    Preprocessor &Reader = Compiler.getPreprocessor();
    const SourceManager &Sources = Compiler.getSourceManager();
    auto *Trace = new TokenTrace(Sources);
    auto *Includes = new IncludeWatcher(Reader, *Trace, Made);
    std::vector<std::string> Parts = languageFlags(Compiler.getInvocation());
    auto *Known = new MemoReader(Reader, Memo, llvm::hash_combine_range(Parts.begin(), Parts.end()),
                                 std::bind_front(&IncludeWatcher::useMacro, Includes));
    Reader.addPPCallbacks(std::unique_ptr<PPCallbacks>(Known));
    Reader.addPPCallbacks(std::unique_ptr<PPCallbacks>(Trace));
    Reader.addPPCallbacks(std::unique_ptr<PPCallbacks>(Includes));
    Made.IsUsable = readTokens(Reader, *Known, *Trace) && Sources.loaded_sloc_entry_size() == 0;
    Includes->finish();
    Made.Tokens = Trace->tokens();
    Made.Fingerprint = Trace->fingerprint();
    Made.Declarations = Trace->declarations();

    std::set<std::string> Paths;
    for (FileID File : userFiles(Sources)) {
      Paths.insert(Files.askAndRecord(Input::Question::RealPath,
                                      Sources.getFileEntryRefForID(File)->getName()));
      StringRef Text = Sources.getBufferData(File);
      Made.MentionsRask |= Text.contains("NOLINT") && Text.contains("rask");
    }
    Made.UserFiles.assign(Paths.begin(), Paths.end());
    Parts.push_back(llvm::utostr(Made.Fingerprint));
    Parts.push_back(llvm::utostr(
        std::accumulate(Made.Declarations.begin(), Made.Declarations.end(), uint64_t{0})));
    for (const OutlineFile &Each : Made.Files)
      Parts.push_back(llvm::utostr(Each.At.Key + Each.At.UserTokensBefore));
    Made.Meaning = digestAll(Parts);
  }

  /// Returns false if the unit uses modules, whose declarations are not among its tokens.
  bool readTokens(Preprocessor &Reader, MemoReader &Known, TokenTrace &Trace) {
    const IdentifierInfo *Import = Reader.getIdentifierInfo("import"),
                         *Module = Reader.getIdentifierInfo("module");
    Reader.IgnorePragmas();
    Reader.EnterMainSourceFile();
    Token Next;
    for (Reader.Lex(Next); Next.isNot(tok::eof); Reader.Lex(Next)) {
      if (Next.isAnnotation())
        return false;
      const IdentifierInfo *Name = Next.getIdentifierInfo();
      bool IsOfModules = Reader.getLangOpts().CPlusPlusModules &&
                         (Name == Import || Name == Module || Next.is(tok::kw_export));
      if (IsOfModules && Trace.isAtTopLevel())
        return false;
      bool MayBeMark = mayBeMark(Next);
      Made.MentionsRask |= MayBeMark;
      if (IsOfModules || MayBeMark)
        Known.interrupt();
      Known.pass(Next, Trace);
    }
    return true;
  }

  RecordingFileSystem &Files;
  TextMemo &Memo;
  Outline &Made;
};

} // namespace

struct Outliner::Memory {
  FileMemo Files;
  TextMemo Text;
};

Outliner::Outliner() : Kept(std::make_unique<Memory>()) {}
Outliner::~Outliner() = default;

Outline Outliner::outlineOf(const Unit &Source) {
  if (llvm::sys::fs::set_current_path(Source.Compile.Directory))
    return {};
  auto Files =
      llvm::makeIntrusiveRefCnt<RecordingFileSystem>(Source.Compile.Directory, &Kept->Files);
  Files->leavePipesUnread();
  DiagnosticConsumer CountsErrors;
  std::unique_ptr<CompilerInstance> Compiler = createCompiler(Source, Files, CountsErrors);
  if (!Compiler || !Compiler->getHeaderSearchOpts().ModuleCachePath.empty() ||
      !Compiler->getFrontendOpts().ModuleFiles.empty())
    return {};
  Compiler->getFrontendOpts().DisableFree = false;
  Outline Made;
  OutlineAction Action(*Files, Kept->Text, Made);
  bool IsUsable = Compiler->ExecuteAction(Action) && Made.IsUsable && !Files->metPipe();
  Made.Inputs = Files->inputs();
  return IsUsable ? std::move(Made) : Outline();
}

} // namespace rask
