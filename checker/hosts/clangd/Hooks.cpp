// Turns the checks on in clangd. It has no setting that a program can give for all files and
// installs no headers, so the linker routes three of its functions through here (--wrap). Their
// mangled names hold their parameter types: if one changes, the link fails.

#include "hosts/tidy/Checks.h"
#include "report/Catalogue.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/JSON.h"

using clang::tidy::ClangTidyOptions;
using llvm::StringRef;

namespace rask {

// NOLINTBEGIN(bugprone-throwing-static-initialization)
static clang::tidy::ClangTidyModuleRegistry::Add<TidyModule<TidyHost::Clangd>>
    AddModule("rask-module", "Checks linear types.");
static llvm::cl::opt<bool> Explain("explain", llvm::cl::desc("Show rask-explain in every file"));
// NOLINTEND(bugprone-throwing-static-initialization)

using TidyProvider = llvm::function_ref<void(ClangTidyOptions &, StringRef)>;
struct PublishDiagnosticsParams;

namespace stock {
std::optional<bool> isFastTidyCheck(StringRef Check) __asm__("__real_" RASK_IS_FAST_TIDY_CHECK);
ClangTidyOptions getTidyOptions(TidyProvider Provider,
                                StringRef File) __asm__("__real_" RASK_GET_TIDY_OPTIONS);
llvm::json::Value
toJSON(const PublishDiagnosticsParams &Params) __asm__("__real_" RASK_DIAGNOSTICS_TO_JSON);
} // namespace stock

std::optional<bool> isFastTidyCheck(StringRef Check) __asm__("__wrap_" RASK_IS_FAST_TIDY_CHECK);
ClangTidyOptions getTidyOptions(TidyProvider Provider,
                                StringRef File) __asm__("__wrap_" RASK_GET_TIDY_OPTIONS);
llvm::json::Value
toJSON(const PublishDiagnosticsParams &Params) __asm__("__wrap_" RASK_DIAGNOSTICS_TO_JSON);

/// By default clangd runs only the checks that it knows to be fast.
std::optional<bool> isFastTidyCheck(StringRef Check) {
  return findingNamed(Check) ? true : stock::isFastTidyCheck(Check);
}

/// Enables the checks even after the usual `-*`. Entries that name them have the last word.
ClangTidyOptions getTidyOptions(TidyProvider Provider, StringRef File) {
  ClangTidyOptions Options = stock::getTidyOptions(Provider, File);
  std::string Given = Options.Checks.value_or("");
  std::string Checks = Given + (Explain ? ",rask-*,rask-explain" : ",rask-*");
  for (StringRef Glob : raskGlobs(Given))
    Checks += ("," + Glob).str();
  Options.Checks = std::move(Checks);
  return Options;
}

/// Publishes what is no fault as information, where a check can give only warnings and errors. Also
/// drops the link to clang-tidy's manual, which has no page on these checks.
llvm::json::Value toJSON(const PublishDiagnosticsParams &Params) {
  constexpr int Information = 3;
  llvm::json::Value Message = stock::toJSON(Params);
  for (llvm::json::Value &Each : *Message.getAsObject()->getArray("diagnostics")) {
    llvm::json::Object &Diagnostic = *Each.getAsObject();
    StringRef Code = Diagnostic.getString("code").value_or("");
    if (Code.starts_with("rask-"))
      Diagnostic.erase("codeDescription");
    if (std::optional<FindingId> Id = findingNamed(Code); Id && !isFault(*Id))
      Diagnostic["severity"] = Information;
  }
  return Message;
}

} // namespace rask
