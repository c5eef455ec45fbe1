#include "lower/Lower.h"
#include "calls/Search.h"
#include "lower/values/Owners.h"
#include "lower/values/Storage.h"
#include "own/Buffers.h"
#include "own/Evidence.h"
#include "own/MainPath.h"

#include "lower/calls/Calls.h"
#include "lower/calls/Closures.h"
#include "lower/calls/Guards.h"
#include "lower/calls/Library.h"
#include "lower/control/Bodies.h"
#include "lower/control/Conditions.h"
#include "lower/control/Scopes.h"
#include "lower/control/Statements.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Paths.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"
#include "lower/values/Wrappers.h"

#include "llvm/Support/thread.h"

using namespace clang;

namespace rask {
namespace {

/// Holds every part for one pass over a function.
struct AllParts {
  AllParts(const Decl *Unit, Contract &Rules, OtherBodies &Others, LoweringOptions &Options,
           Lowered &Out)
      : Uses(Unit), Code(Out), Own(Code), Known(Code, Rules.Context), Memory(Code),
        Parts{Unit,      Rules,    Rules.Context, Rules.Types, Others,   Options, Uses,
              Code,      Own,      Known,         Memory,      Storage,  Owners,  Bodies,
              Stmts,     Scopes,   Unwinding,     Conds,       Vars,     Paths,   Exprs,
              Transfers, Wrappers, Calls,         Library,     Closures, Guards} {}

  VariableUses Uses;
  Builder Code;
  Ownership Own;
  Facts Known;
  Slots Memory;
  Lowering Parts;
  StorageLowering Storage{Parts};
  OwningPointers Owners{Parts};
  BodyLowering Bodies{Parts};
  StatementLowering Stmts{Parts};
  ScopeStack Scopes{Parts};
  Unwinder Unwinding{Parts};
  ConditionLowering Conds{Parts};
  VariableTable Vars{Parts};
  PathTable Paths{Parts};
  ExpressionLowering Exprs{Parts};
  TransferLowering Transfers{Parts};
  WrapperLowering Wrappers{Parts};
  CallLowering Calls{Parts};
  LibraryChecks Library{Parts};
  ClosureTable Closures{Parts};
  GuardTable Guards{Parts};
};

} // namespace

/// Deeper code is lowered on a thread whose stack has room for it.
constexpr unsigned NestingOnCallersStack = 100, StackPerLevel = 16 << 10;

/// Whether `#line` directives put a `case` of the function in another file.
static bool isTableDriven(const Decl *Unit) {
  const SourceManager &Sources = Unit->getASTContext().getSourceManager();
  return Sources.hasLineTable() && containsAny(Unit->getBody(), [&](const Stmt *S) {
           const auto *Case = dyn_cast<CaseStmt>(S);
           const SourceLocation At =
               Case ? Sources.getExpansionLoc(Case->getSubStmt()->getEndLoc()) : SourceLocation();
           if (At.isInvalid())
             return false;
           const PresumedLoc Action = Sources.getPresumedLoc(At),
                             Label = Sources.getPresumedLoc(
                                 Sources.getExpansionLoc(Case->getBeginLoc()));
           return Action.isValid() && Label.isValid() &&
                  Sources.getFileID(At) ==
                      Sources.getFileID(Sources.getExpansionLoc(Case->getBeginLoc())) &&
                  StringRef(Action.getFilename()) != Label.getFilename();
         });
}

std::unique_ptr<Lowered> lower(const Decl *Unit, Contract &Rules, OtherBodies &Others,
                               LoweringOptions Options) {
  auto Out = std::make_unique<Lowered>();
  Out->Under = Options.Under;
  if (Options.Decided)
    Out->Decided = *Options.Decided;
  if (const auto *Function = dyn_cast<FunctionDecl>(Unit); Function && Function->isMain())
    Out->EndOfProgram = Function->getBody()->getEndLoc();
  Out->IsTableDriven = Options.Under == Discipline::Gradual && isTableDriven(Unit);
  if (const TypeModel *Handle = Rules.Names.handle())
    Out->AnyObject = Rules.Types.of(*Handle);
  auto Lower = [&] { AllParts(Unit, Rules, Others, Options, *Out).Bodies.run(); };
  if (Options.Depth <= NestingOnCallersStack)
    Lower();
  else
    llvm::thread(std::optional<unsigned>((8 << 20) + (Options.Depth * StackPerLevel)), Lower)
        .join();
  if (!Out->TooLarge && Options.Under == Discipline::Gradual) {
    weighGrowth(*Out);
    if (Options.For != LoweringOptions::Purpose::Testimony)
      weighEvidence(*Out);
    if (Options.For == LoweringOptions::Purpose::Findings)
      weighMainPath(*Out);
  }
  return Out;
}

} // namespace rask
