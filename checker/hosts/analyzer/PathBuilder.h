#pragma once

#include "report/Finding.h"
#include "clang/Analysis/PathDiagnostic.h"
#include "llvm/ADT/StringSet.h"

#include <memory>

namespace rask {

/// Turns findings into paths in the form that one of the analyzer's output formats can show.
class PathBuilder {
public:
  PathBuilder(const clang::ASTContext &Context, const clang::ento::PathDiagnosticConsumer &Format)
      : Context(Context), Format(Format) {}

  std::unique_ptr<clang::ento::PathDiagnostic> build(const Finding &Found);

  bool isForTerminal() const { return Format.getName() == "TextDiagnostics"; }

private:
  clang::ento::PathDiagnosticLocation locate(clang::SourceLocation Loc) const;
  clang::ento::PathDiagnosticLocation locate(const Note &Step, const Finding &Found) const;
  clang::SourceLocation identify(const Finding &Found, const clang::Decl *Owner);

  const clang::ASTContext &Context;
  const clang::ento::PathDiagnosticConsumer &Format;
  llvm::StringSet<> Identities;
};

} // namespace rask
