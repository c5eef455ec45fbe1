#include "hosts/analyzer/PathBuilder.h"

#include "clang/AST/ASTContext.h"
#include "clang/Analysis/IssueHash.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;
using namespace clang::ento;

namespace rask {

PathDiagnosticLocation PathBuilder::locate(SourceLocation Loc) const {
  return {Loc, Context.getSourceManager()};
}

/// A format that shows one file at a time drops a whole report that strays outside it, so there a
/// note from another file stands at the finding.
PathDiagnosticLocation PathBuilder::locate(const Note &Step, const Finding &Found) const {
  const SourceManager &Sources = Context.getSourceManager();
  SourceLocation Loc = Sources.getFileLoc(Step.Loc);
  bool Shown =
      Loc.isValid() && Sources.getFileEntryForID(Sources.getFileID(Loc)) &&
      (Format.supportsCrossFileDiagnostics() || Sources.isWrittenInSameFile(Loc, Found.Loc));
  return locate(Shown ? Loc : Found.Loc);
}

/// The location that the report's hash is made from. The hash covers a line's text and a column but
/// not the message, and of two reports with one hash the HTML format and scan-build keep one. Two
/// values lost at one `return` therefore need locations of their own.
SourceLocation PathBuilder::identify(const Finding &Found, const Decl *Owner) {
  const SourceManager &Sources = Context.getSourceManager();
  const FindingInfo &Info = describe(Found.Id);
  SourceLocation Loc = Found.Loc;
  while (!Identities
              .insert(getIssueString(FullSourceLoc(Loc, Sources), Info.Name, Info.Title, Owner,
                                     Context.getLangOpts()))
              .second &&
         Sources.getFileOffset(Loc) > 0)
    Loc = Loc.getLocWithOffset(-1);
  return Loc;
}

std::unique_ptr<PathDiagnostic> PathBuilder::build(const Finding &Found) {
  const SourceManager &Sources = Context.getSourceManager();
  const FindingInfo &Info = describe(Found.Id);
  const Decl *Owner = Found.Owner ? Found.Owner : Context.getTranslationUnitDecl();
  auto Report = std::make_unique<PathDiagnostic>(
      Info.Name, Owner, Info.Title, Found.Message, Found.Message, "Linear types",
      locate(identify(Found, Owner)), Owner, Owner, std::make_unique<FilesToLineNumsMap>());

  // The terminal prints notes before the path, and by default no path at all. As notes, the steps
  // always show, ahead of the advice.
  PathPieces &Path = Report->getMutablePieces();
  PathPieces Events;
  for (const Note &Each : Found.Notes) {
    PathDiagnosticLocation Where = locate(Each, Found);
    if (Each.Role == Note::Kind::Step && !isForTerminal())
      Events.push_back(std::make_shared<PathDiagnosticEventPiece>(Where, Each.Message));
    else
      Path.push_back(std::make_shared<PathDiagnosticNotePiece>(Where, Each.Message));
  }
  Path.splice(Path.end(), Events); // The formats want the notes first.

  auto Fault = std::make_shared<PathDiagnosticEventPiece>(locate(Found.Loc), Found.Message);
  for (const FixItHint &Fix : Found.Fixes)
    Fault->addFixit(Fix);
  Report->setEndOfPath(std::move(Fault));

  for (const PathDiagnosticPieceRef &Piece : Path) {
    FullSourceLoc Loc = Piece->getLocation().asLocation();
    Report->getExecutedLines()[Sources.getFileID(Loc)].insert(Loc.getExpansionLineNumber());
  }
  return Report;
}

} // namespace rask
