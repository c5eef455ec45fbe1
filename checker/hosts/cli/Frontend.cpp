#include "hosts/cli/Frontend.h"

#include "hosts/cli/Encoding.h"
#include "hosts/cli/Inputs.h"
#include "hosts/cli/Invocation.h"
#include "hosts/cli/MovedHeaders.h"
#include "hosts/cli/PrefixReader.h"
#include "hosts/cli/TokenTrace.h"
#include "hosts/cli/Workers.h"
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
#include "llvm/Support/Process.h"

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

/// The memory that no other process shares.
uint64_t privateBytes() {
  constexpr uint64_t Kibibyte = 1024;
  uint64_t Size = 0;
  auto Table = llvm::MemoryBuffer::getFileAsStream("/proc/self/smaps_rollup");
  StringRef Field = Table ? (*Table)->getBuffer().split("Private_Dirty:").second.ltrim() : "";
  return Field.consumeInteger(10, Size) ? llvm::sys::Process::GetMallocUsage() : Size * Kibibyte;
}

/// It changes the working directory and frees nothing.
class Server final : public ASTFrontendAction {
public:
  Server(ArrayRef<Unit> Units, const ParseOptions &How, Channel &Connection)
      : Units(Units), How(How), Connection(Connection) {}

  [[noreturn]] void run() {
    noteBottomOfStack();
    receive();
    for (; Asked.Asks == Request::Kind::Outline; receive())
      Connection.reply(encode(outlineOf(source())));
    const std::string &Directory = source().Compile.Directory;
    if (std::error_code Fault = llvm::sys::fs::set_current_path(Directory))
      fail("cannot enter " + Directory + ": " + Fault.message());
    Files = llvm::makeIntrusiveRefCnt<RecordingFileSystem>(Directory);
    llvm::raw_string_ostream ErrorText(Errors);
    CompilerInvocation Defaults;
    ErrorPrinter Printer(ErrorText, asArgument(&Defaults.getDiagnosticOpts()));
    std::unique_ptr<CompilerInstance> Compiler = createCompiler(source(), Files, Printer);
    if (!Compiler)
      fail("Clang rejects its flags");
    for (const auto &[Path, Text] : How.Overlay)
      Compiler->getPreprocessorOpts().addRemappedFile(
          Path, llvm::MemoryBuffer::getMemBufferCopy(Text, Path).release());
    if (Asked.Asks == Request::Kind::Share) {
      PrefixReader::replaceSource(*Compiler, Asked.OwnMacros);
      Files->forget(source().File);
    }
    // Remarks get past -w, which saves Clang the analyses behind its warnings.
    Compiler->getDiagnostics().setSeverity(diag::warn_attribute_precede_definition,
                                           diag::Severity::Remark, {});
    // This comes back only if the parse cannot start.
    Compiler->ExecuteAction(*this);
    fail(DoesNotCompile);
  }

private:
  const Unit &source() const { return Units[Asked.Unit]; }
  void receive() { Asked = decode<Request>(Connection.next()).value(); }

  [[noreturn]] void finish(StringRef Bytes) {
    Connection.reply(Bytes);
    Connection.next();
    llvm_unreachable("a worker that has finished is asked no more");
  }

  [[noreturn]] void fail(std::string Cause) {
    Reply Failed;
    Failed.Result.Failure = std::move(Cause);
    Failed.Result.Errors = Errors;
    if (Files)
      Failed.Result.Inputs = Files->inputs();
    finish(encode(std::move(Failed)));
  }

  void failUnlessSound() {
    if (getCompilerInstance().getDiagnosticClient().getNumErrors() > 0)
      fail(DoesNotCompile);
    if (NeedsFullParse)
      fail("it needs a full parse");
  }

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
    Preprocessor &Reader = Compiler.getPreprocessor();
    auto Watcher = std::make_unique<SkippedText>();
    Skipped = Watcher.get();
    Reader.addPPCallbacks(std::move(Watcher));
    if (Asked.Asks == Request::Kind::Share) {
      auto Follower = std::make_unique<TokenTrace>(Compiler.getSourceManager());
      Trace = Follower.get();
      Reader.addPPCallbacks(std::move(Follower));
      PrefixReader::install(Reader, [this](PrefixReader &Prefix) { extend(Prefix); });
    }
    DiagnosticsEngine &Diags = Compiler.getDiagnostics();
    auto WatchMarks = misspeltMarkWatcher(
        Compiler.getSourceManager(), [&](SourceLocation Loc, StringRef Message) {
          Diags.Report(Loc, Diags.getCustomDiagID(DiagnosticsEngine::Error, "%0")) << Message;
        });
    Reader.setTokenWatcher([this, WatchMarks](const Token &Next) {
      WatchMarks(Next);
      if (Trace)
        Trace->add(Next);
    });
    return Asked.Asks == Request::Kind::FullParse ? std::make_unique<ASTConsumer>()
                                                  : createBodySkipper(Compiler, NeedsFullParse);
  }

  /// The parse has come to the end of what it was given.
  void extend(PrefixReader &Prefix) {
    if (std::exchange(HasPrefix, true)) {
      failUnlessSound();
      Connection.reply(encode(Reply{{}, privateBytes()}));
      receive();
    }
    if (Asked.Asks == Request::Kind::Share)
      Prefix.readHeaders(Asked.Headers);
    else if (!Prefix.readSource(source().File, Asked.OwnMacros))
      fail("it cannot be read");
  }

  void ExecuteAction() override {
    ASTFrontendAction::ExecuteAction();
    failUnlessSound();
    ASTContext &Context = getCompilerInstance().getASTContext();
    if (Trace && (Asked.Asks != Request::Kind::Parse || Trace->fingerprint() != Asked.Fingerprint ||
                  seesMovedHeader(Context, *Trace, Asked.Written)))
      fail("it depends on the order of its headers");
    std::vector<std::string> UserFiles = listUserFiles(Context.getSourceManager());
    std::vector<Input> ParseInputs = Files->inputs();
    Files->forgetAll();
    while (true) {
      Reply Done{check(Context)};
      if (Asked.HasTask && Asked.Asks != Request::Kind::Continue)
        Done.PrivateBytes = privateBytes();
      // The check reports a lost mark, or a model that does not fit, as a compile error.
      failUnlessSound();
      Done.Result.UserFiles = UserFiles;
      Done.Result.Inputs = std::exchange(ParseInputs, {});
      addInputs(Done.Result.Inputs, Files->inputs());
      Connection.reply(encode(std::move(Done)));
      receive();
      assert(Asked.Asks == Request::Kind::Continue && "a worker parses one unit");
    }
  }

  UnitResult check(ASTContext &Context) {
    CheckOptions Options;
    Options.Explain = How.Explain;
    Options.ListNoLints = !Asked.HasTask || Asked.Task.Checks;
    Options.Task = Asked.HasTask ? &Asked.Task : nullptr;
    Options.Kept = &Knowledge;
    Options.MatchModelEntries = How.MatchModelEntries;
    Options.DumpIR = How.DumpIR ? &llvm::outs() : nullptr;
    Options.DumpSummaries = How.DumpSummaries ? &llvm::outs() : nullptr;
    const Settings &Setup = *source().Setup;
    UnitResult Result;
    keep(checkUnit(Context, Options, Setup.Values, Setup.Models), Context, Result);
    return Result;
  }

  std::string canonicalPathOf(const SourceManager &Sources, FileID File) {
    OptionalFileEntryRef Entry = Sources.getFileEntryRefForID(File);
    return Entry ? Files->askAndRecord(Input::Question::RealPath, Entry->getName()) : "";
  }

  void keep(const CheckResult &Checked, const ASTContext &Context, UnitResult &Result) {
    Resolver Places(Context,
                    [&](FileID File) { return canonicalPathOf(Context.getSourceManager(), File); });
    for (const Finding &Found : Checked.Findings) {
      Report &Resolved = Result.Reports.emplace_back(Places.resolve(Found));
      // Such as a finding in a macro that a flag defines.
      if (Resolved.At.File.empty())
        Resolved.At = {source().CanonicalFile, 1, 1, ""};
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
    // No imports have this digest, so the unit gets another task.
    if (Checked.IsProvisional)
      Result.Basis = "provisional";
    Result.Exports = Checked.Exports;
  }

  std::vector<std::string> listUserFiles(const SourceManager &Sources) {
    std::set<std::string> Paths;
    for (FileID File : userFiles(Sources))
      if (!Trace || Trace->keyOf(File) != 0)
        Paths.insert(canonicalPathOf(Sources, File));
    return {Paths.begin(), Paths.end()};
  }

  ArrayRef<Unit> Units;
  const ParseOptions &How;
  Channel &Connection;
  Request Asked;
  llvm::IntrusiveRefCntPtr<RecordingFileSystem> Files;
  std::string Errors;
  std::shared_ptr<UnitKnowledge> Knowledge;
  const SkippedText *Skipped = nullptr;
  /// Null unless the parse began with shared headers.
  TokenTrace *Trace = nullptr;
  bool HasPrefix = false, NeedsFullParse = false;
};

} // namespace

void serve(ArrayRef<Unit> Units, const ParseOptions &How, Channel &Connection) {
  Server(Units, How, Connection).run();
}

} // namespace rask
