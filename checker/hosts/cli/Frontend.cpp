#include "hosts/cli/Frontend.h"

#include "hosts/cli/CaseSkipper.h"
#include "hosts/cli/Encoding.h"
#include "hosts/cli/Inputs.h"
#include "hosts/cli/Instantiator.h"
#include "hosts/cli/Invocation.h"
#include "hosts/cli/MovedHeaders.h"
#include "hosts/cli/ParseLoop.h"
#include "hosts/cli/PrefixReader.h"
#include "hosts/cli/TokenTrace.h"
#include "hosts/cli/TypeTables.h"
#include "hosts/cli/Workers.h"
#include "hosts/common/BodySkipper.h"
#include "hosts/common/Check.h"
#include "hosts/common/MisspeltMarks.h"
#include "report/Resolver.h"
#include "support/Heap.h"
#include "clang/Basic/DiagnosticSema.h"
#include "clang/Basic/Stack.h"
#include "clang/Frontend/FrontendAction.h"
#include "clang/Frontend/MultiplexConsumer.h"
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

/// Skips a body if either the consumers or `Cases` would. `Cases` may be null.
class QuickConsumer final : public MultiplexConsumer {
public:
  QuickConsumer(std::vector<std::unique_ptr<ASTConsumer>> Consumers, CaseSkipper *Cases)
      : MultiplexConsumer(std::move(Consumers)), Cases(Cases) {}

  bool shouldSkipFunctionBody(Decl *D) override {
    return MultiplexConsumer::shouldSkipFunctionBody(D) || (Cases && Cases->skips(D));
  }

  void HandleTagDeclDefinition(TagDecl *Tag) override {
    MultiplexConsumer::HandleTagDeclDefinition(Tag);
    if (const auto *Class = dyn_cast<RecordDecl>(Tag); Class && Cases)
      Cases->addClass(Class);
  }

private:
  CaseSkipper *Cases;
};

/// It changes the working directory and frees nothing.
class Server final : public ASTFrontendAction {
public:
  Server(ArrayRef<Unit> Units, const ParseOptions &How, Channel &Connection)
      : Units(Units), How(How), Connection(Connection) {}

  [[noreturn]] void run() {
    noteBottomOfStack();
    receive();
    for (Outliner Reader; Asked.Asks == Request::Kind::Outline; receive())
      Connection.reply(encode(Reader.outlineOf(source())));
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
    if (Skipper.NeedsFullParse)
      fail("it needs a full parse");
    if (Templates && Templates->wasTooEarly())
      fail("it overloads or specialises what its headers have instantiated");
  }

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
    Preprocessor &Reader = Compiler.getPreprocessor();
    auto Watcher = std::make_unique<SkippedText>();
    Skipped = Watcher.get();
    Reader.addPPCallbacks(std::move(Watcher));
    auto Follower = std::make_unique<TokenTrace>(Compiler.getSourceManager());
    Trace = Follower.get();
    Reader.addPPCallbacks(std::move(Follower));
    if (Asked.Asks == Request::Kind::Share)
      PrefixReader::install(Reader, [this](PrefixReader &Prefix) { extend(Prefix); });
    DiagnosticsEngine &Diags = Compiler.getDiagnostics();
    auto WatchMarks = misspeltMarkWatcher(
        Compiler.getSourceManager(), [&](SourceLocation Loc, StringRef Message) {
          Diags.Report(Loc, Diags.getCustomDiagID(DiagnosticsEngine::Error, "%0")) << Message;
        });
    Reader.setTokenWatcher([this, WatchMarks](const Token &Next) {
      WatchMarks(Next);
      if (HasPrefix || Asked.Asks == Request::Kind::Share)
        Trace->add(Next);
      if (Templates && Next.is(tok::identifier) && Trace->isInSystemHeader())
        Words.add(Next.getIdentifierInfo(), Next.getLocation());
      if (Cases)
        Cases->add(Next, Trace->isInSystemHeader());
    });
    if (Asked.Asks == Request::Kind::FullParse)
      return std::make_unique<ASTConsumer>();
    std::vector<std::unique_ptr<ASTConsumer>> Consumers;
    Consumers.push_back(createBodySkipper(Compiler, Skipper));
    if (Compiler.getLangOpts().CPlusPlus) {
      auto Made = std::make_unique<Instantiator>(Words, Skipper);
      Templates = Made.get();
      Consumers.push_back(std::move(Made));
      Cases.emplace(Compiler.getASTContext(), Reader, Words, Skipper);
    }
    return std::make_unique<QuickConsumer>(std::move(Consumers), Cases ? &*Cases : nullptr);
  }

  void startCases() {
    if (Cases && Asked.SkipsCases)
      Cases->start(*source().Setup);
  }

  void parse() {
    CompilerInstance &Compiler = getCompilerInstance();
    // Clang checks the declarations of a module's interface at the first end that it meets.
    if (Asked.Asks == Request::Kind::FullParse || Compiler.getLangOpts().isCompilingModule())
      return ASTFrontendAction::ExecuteAction();
    startCases();
    Compiler.createSema(getTranslationUnitKind(), /*CompletionConsumer=*/nullptr);
    parseWithPauses(
        Compiler.getSema(),
        [&] {
          if (Templates && Asked.Instantiates)
            Templates->catchUp(*source().Setup->Models);
        },
        [&] {
          if (Templates)
            Templates->finish(*source().Setup->Models);
        });
  }

  /// The parse has come to the end of what it was given.
  void extend(PrefixReader &Prefix) {
    makeRoomForTypes(getCompilerInstance().getASTContext());
    if (std::exchange(HasPrefix, true)) {
      failUnlessSound();
      Connection.reply(encode(Reply{{}, privateBytes()}));
      receive();
    }
    if (Asked.Asks == Request::Kind::Share)
      Prefix.readHeaders(Asked.Headers);
    else if (!Prefix.readSource(source().File, Asked.OwnMacros))
      fail("it cannot be read");
    startCases();
  }

  void failIfOrderMatters(ASTContext &Context) {
    const std::string Cause = "it depends on the order of its headers: ";
    if (Asked.Asks != Request::Kind::Parse || Trace->fingerprint() != Asked.Fingerprint)
      fail(Cause + "its own code has other tokens");
    if (!Trace->hasDeclarations(Asked.Declarations, Asked.Written))
      fail(Cause + "a system header has other declarations");
    if (const NamedDecl *Early = firstMovedName(Context, *Trace, Asked.Written))
      fail(Cause + "'" + Early->getQualifiedNameAsString() + "' would be declared too early");
  }

  void ExecuteAction() override {
    parse();
    failUnlessSound();
    ASTContext &Context = getCompilerInstance().getASTContext();
    if (HasPrefix)
      failIfOrderMatters(Context);
    if (Cases && !Cases->finish(Unread))
      fail(NeedsUnreadCode);
    std::vector<std::string> UserFiles = listUserFiles(Context.getSourceManager());
    std::vector<Input> ParseInputs = Files->inputs();
    Files->forgetAll();
    while (true) {
      Reply Done{check(Context)};
      Done.SkippedCases = Unread.Bodies.size();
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
    Options.Unread = Unread.Bodies.empty() ? nullptr : &Unread;
    Options.MatchModelEntries = How.MatchModelEntries;
    Options.DumpIR = How.DumpIR ? &llvm::outs() : nullptr;
    Options.DumpSummaries = How.DumpSummaries ? &llvm::outs() : nullptr;
    const Settings &Setup = *source().Setup;
    UnitResult Result;
    CheckResult Checked = checkUnit(Context, Options, Setup.Values, Setup.Models);
    if (Checked.NeedsUnreadCode)
      fail(NeedsUnreadCode);
    keep(Checked, Context, Result);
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
      if (!HasPrefix || Trace->keyOf(File) != 0)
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
  /// It is given the tokens only if the parse begins with shared headers.
  TokenTrace *Trace = nullptr;
  SystemWords Words;
  SkipperFindings Skipper;
  /// Null for C, and in a full parse.
  Instantiator *Templates = nullptr;
  std::optional<CaseSkipper> Cases;
  UnreadCode Unread;
  bool HasPrefix = false;
};

} // namespace

void serve(ArrayRef<Unit> Units, const ParseOptions &How, Channel &Connection) {
  Server(Units, How, Connection).run();
}

} // namespace rask
