#include "lower/Lower.h"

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

using namespace clang;

namespace rask {
namespace {

/// Holds every part for one pass over a function.
struct AllParts {
  AllParts(const Decl *Unit, Contract &Rules, OtherBodies &Others, LoweringOptions &Options,
           Lowered &Out)
      : Uses(Unit), Code(Out), Own(Code), Known(Code, Rules.Context),
        Parts{Unit,  Rules, Rules.Context, Rules.Types, Others, Options,   Uses,     Code,
              Own,   Known, Bodies,        Stmts,       Scopes, Unwinding, Conds,    Vars,
              Paths, Exprs, Transfers,     Wrappers,    Calls,  Library,   Closures, Guards} {}

  VariableUses Uses;
  Builder Code;
  Ownership Own;
  Facts Known;
  Lowering Parts;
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

std::unique_ptr<Lowered> lower(const Decl *Unit, Contract &Rules, OtherBodies &Others,
                               LoweringOptions Options) {
  // A variable turns out to hold a handle only where it is given one, which in a loop can come
  // after code that depends on it. So lowering starts over until it learns of no new one.
  Options.Unmarked = Rules.Models.models().definesLinearTypes();
  for (;;) {
    size_t HandlesKnown = Options.Handles.size();
    auto Out = std::make_unique<Lowered>();
    AllParts(Unit, Rules, Others, Options, *Out).Bodies.run();
    bool WasUnmarked = Options.Unmarked;
    Options.Unmarked &=
        llvm::all_of(Out->Places, [](const Place &P) { return P.Is->Trusted || !P.Is->HasState; });
    if ((Options.Handles.size() == HandlesKnown && Options.Unmarked == WasUnmarked) ||
        Out->TooLarge)
      return Out;
  }
}

} // namespace rask
