#include "hosts/tidy/ErrorMap.h"

#include "clang/AST/ASTContext.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

const ErrorMap &ErrorMap::attach(DiagnosticsEngine &Diags) {
  auto *Map = new ErrorMap(Diags);
  Diags.setClient(Map, /*ShouldOwnClient=*/true);
  return *Map;
}

void ErrorMap::HandleDiagnostic(DiagnosticsEngine::Level Level, const Diagnostic &Info) {
  bool IsError = Level >= DiagnosticsEngine::Error &&
                 Info.getDiags()->getDiagnosticIDs()->isDefaultMappingAsError(Info.getID());
  // A brace that is never closed is an error at the end of the file, with this note at the brace.
  if ((IsError || Info.getID() == diag::note_matching) && Info.getLocation().isValid())
    Errors.push_back(Info.getSourceManager().getExpansionLoc(Info.getLocation()));
  ForwardingDiagnosticConsumer::HandleDiagnostic(Level, Info);
}

bool ErrorMap::touches(const Decl *D) const {
  if (!D || Errors.empty())
    return false;
  while (const DeclContext *Function = D->getParentFunctionOrMethod())
    D = cast<Decl>(Function);
  const SourceManager &Sources = D->getASTContext().getSourceManager();
  CharSourceRange Range = Sources.getExpansionRange(D->getSourceRange());
  return Range.isValid() && llvm::any_of(Errors, [&](SourceLocation Error) {
           return Sources.isPointWithin(Error, Range.getBegin(), Range.getEnd());
         });
}

} // namespace rask
