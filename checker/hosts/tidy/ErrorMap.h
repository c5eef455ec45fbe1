#pragma once

#include "clang/Basic/Diagnostic.h"

#include <memory>
#include <vector>

namespace clang {
class Decl;
} // namespace clang

namespace rask {

/// Remembers where the compile errors are. The parser drops a half-typed statement without a trace
/// in the AST, and if that statement was the consumption, what is left looks like a leak.
class ErrorMap final : public clang::ForwardingDiagnosticConsumer {
public:
  /// Listens in on `Diags`, which owns the result.
  static const ErrorMap &attach(clang::DiagnosticsEngine &Diags);

  /// Whether there is an error in `D` or in a function around it.
  bool touches(const clang::Decl *D) const;

  void HandleDiagnostic(clang::DiagnosticsEngine::Level Level,
                        const clang::Diagnostic &Info) override;

private:
  explicit ErrorMap(clang::DiagnosticsEngine &Diags)
      : ForwardingDiagnosticConsumer(*Diags.getClient()), Previous(Diags.takeClient()) {}

  std::unique_ptr<clang::DiagnosticConsumer> Previous;
  std::vector<clang::SourceLocation> Errors;
};

} // namespace rask
