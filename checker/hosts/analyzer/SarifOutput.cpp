#include "hosts/analyzer/SarifOutput.h"

#include "report/Catalogue.h"
#include "clang/Basic/Sarif.h"
#include "clang/Basic/Version.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "clang/Lex/Lexer.h"
#include "clang/StaticAnalyzer/Core/BugReporter/BugReporter.h"
#include "llvm/Support/FormatVariadic.h"

using namespace clang;
using namespace clang::ento;

namespace rask {
namespace {

constexpr llvm::StringLiteral OutputFileKey = "rask-output-file";

/// A checker cannot see the compiler's `-o`, so this copies it among the analyzer's settings.
class RecordOutputFile final : public PluginASTAction {
  ActionType getActionType() override { return AddBeforeMainAction; }

  bool ParseArgs(const CompilerInstance &Compiler, const std::vector<std::string> &) override {
    return Compiler.getFrontendOpts().ProgramAction == frontend::RunAnalysis;
  }

  std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
    Compiler.getAnalyzerOpts().Config[OutputFileKey] = Compiler.getFrontendOpts().OutputFile;
    return std::make_unique<ASTConsumer>();
  }
};

// NOLINTNEXTLINE(bugprone-throwing-static-initialization)
FrontendPluginRegistry::Add<RecordOutputFile> AddAction("rask-analyzer", "Support SARIF output");

class SarifOutput final : public PathDiagnosticConsumer {
public:
  SarifOutput(std::string File, const ASTContext &Context)
      : File(std::move(File)), Context(Context) {}

  StringRef getName() const override { return "RaskSarifOutput"; }
  bool supportsLogicalOpControlFlow() const override { return true; }
  bool supportsCrossFileDiagnostics() const override { return true; }

  void FlushDiagnosticsImpl(std::vector<const PathDiagnostic *> &Reports, FilesMade *) override {
    SarifDocumentWriter Writer(Context.getSourceManager());
    std::string Version = getClangFullVersion(); // The document borrows it.
    Writer.createRun("clang", "clang static analyzer", Version);
    llvm::StringMap<size_t> Rules;
    for (const PathDiagnostic *Report : Reports) {
      auto [Rule, IsNew] = Rules.try_emplace(Report->getCheckerName());
      if (IsNew)
        Rule->second = Writer.createRule(ruleOf(*Report));
      Writer.appendResult(resultOf(*Report, Rule->second));
    }

    llvm::Error Failure = llvm::writeToOutput(File, [&](raw_ostream &Out) {
      Out << llvm::formatv("{0:2}\n", llvm::json::Value(Writer.createDocument()));
      return llvm::Error::success();
    });
    DiagnosticsEngine &Diagnostics = Context.getDiagnostics();
    if (Failure)
      Diagnostics.Report(Diagnostics.getCustomDiagID(DiagnosticsEngine::Error, "cannot write %0"))
          << toString(std::move(Failure));
  }

private:
  static SarifRule ruleOf(const PathDiagnostic &Report) {
    StringRef Name = Report.getCheckerName();
    std::optional<FindingId> Id = findingNamed(Name);
    return SarifRule::create().setRuleId(Name).setName(Name).setDescription(
        Id ? StringRef(describe(*Id).Help) : Report.getBugType());
  }

  CharSourceRange rangeOf(const PathDiagnosticLocation &Where) const {
    const SourceManager &Sources = Context.getSourceManager();
    return Lexer::getAsCharRange(Sources.getExpansionRange(Where.asRange()), Sources,
                                 Context.getLangOpts());
  }

  SarifResult resultOf(const PathDiagnostic &Report, size_t Rule) const {
    std::string Message = Report.getVerboseDescription().str();
    SmallVector<ThreadFlow> Steps;
    for (const PathDiagnosticPieceRef &Piece : Report.path.flatten(/*ShouldFlattenMacros=*/true)) {
      CharSourceRange Range = rangeOf(Piece->getLocation());
      if (isa<PathDiagnosticNotePiece>(*Piece))
        Message += ("\nnote: " + Piece->getString()).str();
      else if (Range.isValid())
        Steps.push_back(ThreadFlow::create()
                            .setRange(Range)
                            .setMessage(Piece->getString())
                            .setImportance(isa<PathDiagnosticEventPiece>(*Piece)
                                               ? ThreadFlowImportance::Essential
                                               : ThreadFlowImportance::Unimportant));
    }
    SarifResult Result = SarifResult::create(Rule)
                             .setRuleId(Report.getCheckerName())
                             .setDiagnosticMessage(Message)
                             .setDiagnosticLevel(SarifResultLevel::Warning)
                             .setThreadFlows(Steps);
#if CLANG_VERSION_MAJOR >= 22
    return Result.addLocations(rangeOf(Report.getLocation()))
        .addPartialFingerprint("clang/issueHash/v1", Report.getIssueHash(Context.getSourceManager(),
                                                                         Context.getLangOpts()));
#else
    return Result.setLocations(rangeOf(Report.getLocation()));
#endif
  }

  std::string File;
  const ASTContext &Context;
};

} // namespace

void replaceSarifOutput(BugReporter &Reporter) {
  for (const auto &Slot : Reporter.getPathDiagnosticConsumers()) {
    if (Slot->getName() != "SarifDiagnostics")
      continue;
    auto Replacement = std::make_unique<SarifOutput>(
        Reporter.getAnalyzerOptions().Config.lookup(OutputFileKey), Reporter.getContext());
    // The analyzer owns the list, and has put nothing in its outputs yet.
#if CLANG_VERSION_MAJOR >= 21
    const_cast<std::unique_ptr<PathDiagnosticConsumer> &>(Slot) = std::move(Replacement);
#else
    delete std::exchange(const_cast<PathDiagnosticConsumer *&>(Slot), Replacement.release());
#endif
  }
}

} // namespace rask
