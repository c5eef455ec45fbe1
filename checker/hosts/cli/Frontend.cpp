#include "hosts/cli/Frontend.h"

#include "hosts/cli/Inputs.h"
#include "hosts/cli/Invocation.h"
#include "hosts/common/BodySkipper.h"
#include "hosts/common/Check.h"
#include "hosts/common/MisspeltMarks.h"
#include "report/Resolver.h"
#include "clang/Basic/DiagnosticSema.h"
#include "clang/Basic/Stack.h"
#include "clang/Frontend/FrontendAction.h"
#include "clang/Frontend/TextDiagnosticPrinter.h"
#include "clang/Lex/Preprocessor.h"
#include "clang/Lex/PreprocessorOptions.h"

using namespace clang;

namespace rask {
namespace {

/// Prints errors, and counts a mark that Clang drops as one: it would turn a check off in silence.
class ErrorPrinter final : public TextDiagnosticPrinter {
public:
  using TextDiagnosticPrinter::TextDiagnosticPrinter;

  void HandleDiagnostic(DiagnosticsEngine::Level Level, const Diagnostic &Info) override {
    if (Level == DiagnosticsEngine::Remark && isAtMark(Info))
      Level = DiagnosticsEngine::Error;
    if (Level != DiagnosticsEngine::Note)
      Showing = Level >= DiagnosticsEngine::Error;
    if (Showing)
      TextDiagnosticPrinter::HandleDiagnostic(Level, Info);
  }

private:
  static bool isAtMark(const Diagnostic &Info) {
    if (Info.getLocation().isInvalid())
      return false;
    const SourceManager &Sources = Info.getSourceManager();
    auto [File, Offset] = Sources.getDecomposedSpellingLoc(Info.getLocation());
    StringRef Text = Sources.getBufferData(File);
    return Text.substr(Offset).starts_with("rask::") ||
           Text.take_front(Offset).ends_with("rask::") ||
           Sources.getFilename(Sources.getComposedLoc(File, Offset)).ends_with("rask/marks.h");
  }

  bool Showing = false;
};

/// Notes the text that `#if` leaves out, where a NOLINT comment has no chance to be used.
struct SkippedText final : PPCallbacks {
  void SourceRangeSkipped(SourceRange Range, SourceLocation) override { Ranges.push_back(Range); }

  bool covers(SourceLocation Loc) const {
    return llvm::any_of(Ranges, [&](SourceRange Range) { return Range.fullyContains(Loc); });
  }

  std::vector<SourceRange> Ranges;
};

class CheckAction final : public ASTFrontendAction {
public:
  CheckAction(const Unit &Source, const ParseOptions &How, const ProgramTask *Task,
              RecordingFileSystem &Files, UnitResult &Result)
      : Source(Source), How(How), Task(Task), Files(Files), Result(Result) {}

private:
  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
    auto Watcher = std::make_unique<SkippedText>();
    Skipped = Watcher.get();
    Compiler.getPreprocessor().addPPCallbacks(std::move(Watcher));
    DiagnosticsEngine &Diags = Compiler.getDiagnostics();
    watchForMisspeltMarks(Compiler.getPreprocessor(), [&](SourceLocation Loc, StringRef Message) {
      Diags.Report(Loc, Diags.getCustomDiagID(DiagnosticsEngine::Error, "%0")) << Message;
    });
    return How.FullParse ? std::make_unique<ASTConsumer>()
                         : createBodySkipper(Compiler, NeedsFullParse);
  }

  void ExecuteAction() override {
    ASTFrontendAction::ExecuteAction();
    CompilerInstance &Compiler = getCompilerInstance();
    if (NeedsFullParse)
      Result.Failure = "it needs a full parse";
    if (NeedsFullParse || Compiler.getDiagnosticClient().getNumErrors() > 0)
      return;
    CheckOptions Options;
    Options.Explain = How.Explain;
    Options.ListNoLints = true;
    Options.Task = Task;
    Options.MatchModelEntries = How.MatchModelEntries;
    Options.DumpIR = How.DumpIR ? &llvm::outs() : nullptr;
    Options.DumpSummaries = How.DumpSummaries ? &llvm::outs() : nullptr;
    ASTContext &Context = Compiler.getASTContext();
    keep(checkUnit(Context, Options, Source.Setup->Values, Source.Setup->Models), Context);
    listUserFiles(Context.getSourceManager());
  }

  std::string canonicalPathOf(const SourceManager &Sources, FileID File) {
    OptionalFileEntryRef Entry = Sources.getFileEntryRefForID(File);
    return Entry ? Files.askAndRecord(Input::Question::RealPath, Entry->getName()) : "";
  }

  void keep(const CheckResult &Checked, const ASTContext &Context) {
    Resolver Places(Context,
                    [&](FileID File) { return canonicalPathOf(Context.getSourceManager(), File); });
    for (const Finding &Found : Checked.Findings) {
      Report &Resolved = Result.Reports.emplace_back(Places.resolve(Found));
      // Such as a finding in a macro that a flag defines.
      if (Resolved.At.File.empty())
        Resolved.At = {Source.CanonicalFile, 1, 1, ""};
    }
    for (SourceLocation Loc : Checked.Trusted) {
      Result.Trusted.push_back(Places.resolve(Loc));
      Result.Trusted.back().Source.clear();
    }
    for (const NoLintUse &Use : Checked.NoLints)
      if (!Skipped->covers(Use.Loc))
        Result.NoLints.push_back({Places.resolve(Use.Loc), Use.Pattern, Use.Used, Use.Paired});
    Result.MatchedModelEntries.assign(Checked.MatchedModelEntries.begin(),
                                      Checked.MatchedModelEntries.end());
    Result.MetLinearType = Checked.MetLinearType;
    Result.Graph = Checked.Graph;
    Result.Exports = Checked.Exports;
  }

  void listUserFiles(const SourceManager &Sources) {
    std::set<std::string> Paths;
    for (FileID File : userFiles(Sources))
      Paths.insert(canonicalPathOf(Sources, File));
    Result.UserFiles.assign(Paths.begin(), Paths.end());
  }

  const Unit &Source;
  const ParseOptions &How;
  const ProgramTask *Task;
  RecordingFileSystem &Files;
  UnitResult &Result;
  const SkippedText *Skipped = nullptr;
  bool NeedsFullParse = false;
};

} // namespace

UnitResult parseAndCheck(const Unit &Source, const ParseOptions &How, const ProgramTask *Task) {
  noteBottomOfStack();
  UnitResult Result;
  if (std::error_code Fault = llvm::sys::fs::set_current_path(Source.Compile.Directory)) {
    Result.Failure = "cannot enter " + Source.Compile.Directory + ": " + Fault.message();
    return Result;
  }
  auto Files = llvm::makeIntrusiveRefCnt<RecordingFileSystem>(Source.Compile.Directory);
  llvm::raw_string_ostream ErrorText(Result.Errors);
  CompilerInvocation Defaults;
  ErrorPrinter Printer(ErrorText, asArgument(&Defaults.getDiagnosticOpts()));
  std::unique_ptr<CompilerInstance> Compiler = createCompiler(Source, Files, Printer);
  if (!Compiler) {
    Result.Failure = "Clang rejects its flags";
    return Result;
  }
  for (const auto &[Path, Text] : How.Overlay)
    Compiler->getPreprocessorOpts().addRemappedFile(
        Path, llvm::MemoryBuffer::getMemBufferCopy(Text, Path).release());
  // Remarks get past -w, which saves Clang the analyses behind its warnings.
  Compiler->getDiagnostics().setSeverity(diag::warn_attribute_precede_definition,
                                         diag::Severity::Remark, {});
  CheckAction Action(Source, How, Task, *Files, Result);
  if (!Compiler->ExecuteAction(Action))
    Result.Failure = "it does not compile";
  Result.Inputs = Files->inputs();
  llvm::BuryPointer(std::move(Compiler));
  return Result;
}

} // namespace rask
