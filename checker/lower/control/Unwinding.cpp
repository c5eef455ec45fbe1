#include "lower/control/Unwinding.h"
#include "lower/control/Bodies.h"
#include "lower/control/Scopes.h"
#include "lower/control/Statements.h"
#include "lower/values/Expressions.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

/// Records which exception reaches a handler, and makes the handler owe it if it is linear.
void Unwinder::arrive(Handler &H, const InFlight &Arriving, Loc At) {
  InFlight Caught{caughtBy(H.Statement, Arriving.Exception), Arriving.Passed};
  size_t Index = llvm::find(H.Arrivals, Caught) - H.Arrivals.begin();
  if (Index == H.Arrivals.size())
    H.Arrivals.push_back(Caught);
  Code.set(H.Arrived, flow::bit(Index % 64));

  const Shape *Is = Types.of(Arriving.Exception.Type);
  QualType Named = H.Statement->getCaughtType();
  if (!Is || Own.goesByBodies(Is) || (!Named.isNull() && Types.of(Named.getNonReferenceType())))
    return;
  auto *Known = llvm::find_if(H.Objects, [&](const Place *P) { return P->Is == Is; });
  Place &Object = Known != H.Objects.end()
                      ? **Known
                      : *H.Objects.emplace_back(&Own.create(*Is, Place::Origin::Local, At));
  Object.IsException = true;
  Own.initialize(Object, InitialState::Unknown, At);
}

/// Whether the handler is for a class of the program's, and the callee a library's function that is
/// given no code of the program's to run.
static bool isBeyondLibrary(const CXXCatchStmt *Handler, const FunctionDecl *Callee,
                            Contract &Rules) {
  auto IsOwn = [&](QualType Type) {
    const RecordDecl *Class =
        Type.getNonReferenceType()->getPointeeOrArrayElementType()->getAsRecordDecl();
    return Class && !Rules.isInSystemHeader(Class);
  };
  const auto *Method = dyn_cast_or_null<CXXMethodDecl>(Callee);
  return Callee && Rules.isInSystemHeader(Callee) && !Handler->getCaughtType().isNull() &&
         IsOwn(Handler->getCaughtType()) && Callee->getOverloadedOperator() != OO_Call &&
         !(Method && Method->isVirtual()) &&
         llvm::none_of(Callee->parameters(), [&](const ParmVarDecl *One) {
           return IsOwn(One->getType()) || One->getType()->isFunctionPointerType();
         });
}

void Unwinder::raise(ArrayRef<InFlight> Visible, bool AnyToHandlers, const Site &Origin,
                     size_t Depth) {
  // Nothing that a C library does by itself throws.
  const auto *Callee = dyn_cast_or_null<FunctionDecl>(Origin.Declaration);
  Code.output().MayThrow |=
      AnyToHandlers && !(Callee && Callee->isExternC() && Rules.isInSystemHeader(Callee));
  BlockId From = Code.current(), Onward = None;
  auto Unwind = [&](size_t Floor, BlockId End, Action Arrive) {
    Code.resume(From);
    if (Onward == None)
      Code.edge(Onward = Code.block());
    Code.enter(Code.block());
    Code.note(Bodies.HelperCall ? *Bodies.HelperCall : Origin);
    Arrive();
    Code.edge(Scopes.landingPad(Depth, Floor, End));
  };

  // Returns whether the exception can get past every handler.
  auto Dispatch = [&](InFlight Flying) {
    Thrown Exception = Flying.Exception;
    for (size_t Index = Catchers.size(); Index-- > 0;) {
      const Catcher Try = Catchers[Index];
      if (Try.Depth > Depth)
        continue;
      if (Try.Handlers.empty())
        return false;
      for (Handler &H : Try.Handlers) {
        Catches Match = catches(H.Statement, Exception);
        if (Exception.Type.isNull() && Memory.enabled() &&
            isBeyondLibrary(H.Statement, Callee, Rules))
          continue;
        if (Match == Catches::Never ||
            llvm::any_of(Flying.Passed, [&](const CXXCatchStmt *Earlier) {
              return catches(Earlier, caughtBy(H.Statement, Exception)) == Catches::Always;
            }))
          continue;
        Unwind(Try.Depth, H.Entry, [&] { arrive(H, Flying, Origin.Loc); });
        if (Match == Catches::Always)
          return false;
        Flying.Passed.push_back(H.Statement);
      }
    }
    return true;
  };

  bool Leaves = false;
  for (const InFlight &Flying : Visible)
    Leaves |= Dispatch(Flying);
  if (AnyToHandlers && !llvm::is_contained(Visible, InFlight()))
    Dispatch({});
  if (Leaves)
    Unwind(0, Unwound, [] {});
  if (Onward != None) {
    Code.countEffect();
    Code.resume(Onward);
  }
}

void Unwinder::raiseFromCall(const FunctionDecl *Callee, const FunctionProtoType *Type, Loc At,
                             size_t Depth) {
  if (!Context.getLangOpts().CXXExceptions || !isPotentiallyThrowing(Callee, Type))
    return;
  SmallVector<InFlight, 2> Visible;
  VisibleExceptions &Counted = Options.StrictExceptions ? Rules.AllExceptions : Rules.Exceptions;
  for (Thrown Exception : Counted.ofCall(Callee, Type))
    Visible.push_back({Exception});
  raise(Visible, true, {Site::Kind::Throw, At, nullptr, "call", Counted.originIn(Callee), Callee},
        Depth);
}

void Unwinder::raiseFromCast(Loc At) {
  if (!Context.getLangOpts().CXXExceptions)
    return;
  SmallVector<InFlight, 1> Visible(Options.StrictExceptions ? 1 : 0);
  raise(Visible, true, {Site::Kind::Throw, At, nullptr, "cast"}, Scopes.depth());
}

void Unwinder::lowerTry(const CXXTryStmt *S, Action Prologue, bool Rethrows) {
  std::vector<Handler> Handlers;
  Handlers.reserve(S->getNumHandlers());
  for (unsigned I = 0; I < S->getNumHandlers(); ++I)
    Handlers.push_back({S->getHandler(I), Code.block(), {}, Code.selector(), {}});

  Catchers.push_back({Scopes.depth(), Handlers});
  Scopes.inScope(S, [&] {
    Prologue();
    Stmts.lowerStmt(S->getTryBlock());
  });
  Catchers.pop_back();
  BlockId After = Code.block();
  Code.edge(After);
  for (Handler &H : Handlers) {
    Code.resume(H.Entry);
    Scopes.inScope(H.Statement, [&] { lowerHandler(H, Rethrows); });
    Code.set(H.Arrived, flow::bit(0));
    Code.edge(After);
  }
  Code.resume(After);
}

void Unwinder::lowerHandler(Handler &H, bool Rethrows) {
  Stmts.noteBranch(H.Statement->getCatchLoc(), "the exception is caught here");
  if (const VarDecl *Caught = H.Statement->getExceptionDecl()) {
    const Shape *Is = Types.of(Caught->getType().getNonReferenceType());
    if (Is && !Own.goesByBodies(Is)) {
      Place &P =
          *H.Objects.emplace_back(&Own.create(*Is, Place::Origin::Local, Caught->getLocation()));
      P.Declaration = Caught;
      P.IsException = !Caught->getIdentifier();
      Own.initialize(P, InitialState::Unknown, P.Loc);
      Vars.bindPlace(Caught, P);
    } else {
      Vars.bindPlain(Caught, nullptr);
    }
  }
  for (Place *P : H.Objects)
    Scopes.pushCleanup({Cleanup::Kind::Drop, P});
  Handling.push_back(&H);
  Stmts.lowerStmt(H.Statement->getHandlerBlock());
  if (Rethrows)
    rethrow(H.Statement->getEndLoc());
  Handling.pop_back();
}

void Unwinder::rethrow(Loc At) {
  const Site Origin{Site::Kind::Throw, At};
  if (Handling.empty()) {
    raise(InFlight(), false, Origin, Scopes.depth());
  } else {
    const Handler &H = *Handling.back();
    for (Place *P : H.Objects)
      Own.consume(P, At);
    Code.fork(H.Arrivals.size(), [&](size_t I) {
      Code.assume(H.Arrived, flow::bit(I % 64));
      raise(H.Arrivals[I], false, Origin, Scopes.depth());
    });
  }
  Code.stop();
}

void Unwinder::lowerThrow(const CXXThrowExpr *E) {
  const Expr *Exception = E->getSubExpr();
  if (!Exception)
    return rethrow(E->getThrowLoc());
  Operand Given = Exprs.initializer(Exception);
  Given.V.Movable = true;
  Transfers.store(Given);
  raise(InFlight{thrownBy(Exception)}, false, {Site::Kind::Throw, E->getThrowLoc()},
        Scopes.depth());
  Code.stop();
}

void Unwinder::terminatingOnThrow(Action Body) {
  Catchers.push_back({Scopes.depth(), {}});
  Body();
  Catchers.pop_back();
}

void Unwinder::inNewFunction(bool CanThrow, Action Body) {
  llvm::SaveAndRestore Outer(Handling, {});
  CanThrow ? Body() : terminatingOnThrow(Body);
}

void Unwinder::raiseUnseenFromCall(const FunctionDecl *Callee, Loc At) {
  if (Context.getLangOpts().CXXExceptions && !Options.StrictExceptions &&
      isPotentiallyThrowing(Callee, nullptr))
    raise({}, true, {Site::Kind::Throw, At, nullptr, "call", nullptr, Callee}, Scopes.depth());
}

} // namespace rask
