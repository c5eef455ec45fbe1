// The stack of clean-ups, and what runs it: the ends of scopes, jumps and exceptions.

#include "lower/Closers.h"
#include "lower/Lowerer.h"

#include "clang/AST/Attr.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

void Lowerer::pushCleanup(Cleanup C) {
  C.Scope = Scope;
  C.Serial = NextSerial++;
  Cleanups.push_back(std::move(C));
}

void Lowerer::pushDestructor(QualType Type, Loc At) {
  const CXXRecordDecl *Class = Context.getBaseElementType(Type)->getAsCXXRecordDecl();
  const CXXDestructorDecl *Destructor =
      Class && Class->hasDefinition() ? Class->getDestructor() : nullptr;
  if (!Destructor ||
      (!Class->isAnyDestructorNoReturn() && !isPotentiallyThrowing(Destructor, nullptr)))
    return;
  CellId Constructed = Code.selector();
  Code.set(Constructed, Armed);
  pushCleanup({Cleanup::Kind::Destructor, nullptr, nullptr, Destructor, Constructed, At});
}

void Lowerer::runCleanup(size_t Index, Loss How, Loc At) {
  // A copy, since a guard's body pushes clean-ups of its own.
  const Cleanup C = Cleanups[Index];
  switch (C.Does) {
  case Cleanup::Kind::Done:
    return;
  case Cleanup::Kind::DropOnUnwind:
    if (How == Loss::Unwind)
      Own.drop(*C.Object, How, At);
    return;
  case Cleanup::Kind::OwesNothing:
    return Own.checkOwesNothing(*C.Object, How, At);
  case Cleanup::Kind::Drop:
    if (C.Object->Is->Is == Shape::Kind::Guard) {
      TypeModel::Runs Skipped =
          How == Loss::Unwind ? TypeModel::Runs::OnSuccess : TypeModel::Runs::OnUnwind;
      if (C.Object->Is->Model->When != Skipped)
        runGuard(*C.Object, At.isValid() ? At : C.Object->Loc);
    }
    return Own.drop(*C.Object, How, How == Loss::Discard ? C.Object->Loc : At);
  case Cleanup::Kind::Destructor:
    return Code.either([&] { Code.assume(C.Constructed, Disarmed); },
                       [&] {
                         Code.assume(C.Constructed, Armed);
                         Code.set(C.Constructed, Disarmed);
                         if (How != Loss::Unwind)
                           raiseFromCall(C.Destructor, nullptr, C.At, Index);
                         if (C.Destructor->getParent()->isAnyDestructorNoReturn())
                           Code.stop();
                       });
  case Cleanup::Kind::CleanupFunction: {
    Call Last;
    Last.Callee = C.Variable->getAttr<CleanupAttr>()->getFunctionDecl();
    if (Ref Held = lookUp(C.Variable, C.At).Where;
        Held.shape() && Held.shape()->Trusted && Held.shape()->IsHandle &&
        releasesArgument(Last.Callee, 0, /*ThroughPointer=*/true, Rules))
      return Own.consume(Held, C.At);
    Last.Loc = C.At;
    Last.Result = Context.VoidTy;
    Last.Arguments.push_back({addressOf(lookUp(C.Variable, C.At), C.At, false),
                              Context.getPointerType(C.Variable->getType()), C.At});
    Catchers.push_back({Cleanups.size(), {}});
    inFullExpression([&] { perform(Last); });
    Catchers.pop_back();
    return;
  }
  }
}

void Lowerer::runCleanups(size_t Depth, Loss How, Loc At) {
  for (size_t Index = Cleanups.size(); Index-- > Depth && !Code.exhausted();)
    runCleanup(Index, How, At);
}

void Lowerer::popCleanups(size_t Depth, Loss How, Loc At) {
  runCleanups(Depth, How, At);
  Cleanups.resize(Depth, {Cleanup::Kind::Done});
}

void Lowerer::inScope(const Stmt *S, Action Body) {
  llvm::SaveAndRestore Inner(Scope, S);
  size_t Depth = Cleanups.size();
  Body();
  if (Cleanups.size() > Depth)
    popCleanups(Depth, Loss::ScopeEnd, S->getEndLoc());
}

void Lowerer::inFullExpression(Action Body) {
  size_t Depth = Cleanups.size();
  Body();
  popCleanups(Depth, Loss::Discard, {});
}

Place &Lowerer::temporary(const Shape &Is, Loc At) {
  Place &P = Own.create(Is, Place::Origin::Temporary, At);
  pushCleanup({Cleanup::Kind::Drop, &P});
  return P;
}

bool Lowerer::adopt(Place &Temporary) {
  if (!Temporary.isTemporary())
    return false;
  for (Cleanup &C : llvm::reverse(Cleanups)) {
    if (C.Object == &Temporary)
      return std::exchange(C.Does, Cleanup::Kind::Done) == Cleanup::Kind::Drop;
    if (C.Object && !C.Object->isTemporary() && C.Does != Cleanup::Kind::Done)
      break;
  }
  return false;
}

/// The block that runs the clean-ups from `Depth` down to `Floor`, and then goes to `End`. All the
/// places that throw share these blocks, which keeps the IR linear in the size of the function.
BlockId Lowerer::landingPad(size_t Depth, size_t Floor, BlockId End) {
  BlockId Next = End;
  size_t Built = Depth;
  for (; Built > Floor && Next == End; Built -= Next == End)
    for (auto [Target, Pad] : Cleanups[Built - 1].Pads)
      if (Target == End)
        Next = Pad;
  BlockId Resume = Code.current();
  for (; Built < Depth; ++Built) {
    BlockId Pad = Code.block();
    Code.resume(Pad);
    runCleanup(Built, Loss::Unwind, {});
    Code.edge(Next);
    Cleanups[Built].Pads.emplace_back(End, Pad);
    Next = Pad;
  }
  Code.resume(Resume);
  return Next;
}

/// Records which exception reaches a handler, and makes the handler owe it if it is linear.
void Lowerer::arrive(Handler &H, const InFlight &Arriving, Loc At) {
  InFlight Caught{caughtBy(H.Statement, Arriving.Exception), Arriving.Passed};
  size_t Index = llvm::find(H.Arrivals, Caught) - H.Arrivals.begin();
  if (Index == H.Arrivals.size())
    H.Arrivals.push_back(Caught);
  Code.set(H.Arrived, flow::bit(Index % 64));

  const Shape *Is = Types.of(Arriving.Exception.Type);
  QualType Named = H.Statement->getCaughtType();
  if (!Is || Is->Trusted || (!Named.isNull() && Types.of(Named.getNonReferenceType())))
    return;
  auto *Known = llvm::find_if(H.Objects, [&](const Place *P) { return P->Is == Is; });
  Place &Object = Known != H.Objects.end()
                      ? **Known
                      : *H.Objects.emplace_back(&Own.create(*Is, Place::Origin::Local, At));
  Object.IsException = true;
  Own.bear(Object, Birth::Unknown, At);
}

void Lowerer::raise(ArrayRef<InFlight> Visible, bool AnyToHandlers, const Site &Origin,
                    size_t Depth) {
  BlockId From = Code.current(), Onward = None;
  auto Unwind = [&](size_t Floor, BlockId End, Action Arrive) {
    Code.resume(From);
    if (Onward == None)
      Code.edge(Onward = Code.block());
    Code.enter(Code.block());
    Code.note(HelperCall ? *HelperCall : Origin);
    Arrive();
    Code.edge(landingPad(Depth, Floor, End));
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

void Lowerer::raiseFromCall(const FunctionDecl *Callee, const FunctionProtoType *Type, Loc At,
                            size_t Depth) {
  if (!Context.getLangOpts().CXXExceptions || !isPotentiallyThrowing(Callee, Type))
    return;
  SmallVector<InFlight, 2> Visible;
  for (Thrown Exception : Rules.Exceptions.ofCall(Callee, Type))
    Visible.push_back({Exception});
  if (Options.StrictExceptions && !llvm::is_contained(Visible, InFlight()))
    Visible.emplace_back();
  raise(Visible, true, {Site::Kind::Throw, At, nullptr, "call", nullptr, Callee}, Depth);
}

void Lowerer::lowerTry(const CXXTryStmt *S, Action Prologue, bool Rethrows) {
  std::vector<Handler> Handlers;
  Handlers.reserve(S->getNumHandlers());
  for (unsigned I = 0; I < S->getNumHandlers(); ++I)
    Handlers.push_back({S->getHandler(I), Code.block(), {}, Code.selector(), {}});

  Catchers.push_back({Cleanups.size(), Handlers});
  inScope(S, [&] {
    Prologue();
    lowerStmt(S->getTryBlock());
  });
  Catchers.pop_back();
  BlockId After = Code.block();
  Code.edge(After);
  for (Handler &H : Handlers) {
    Code.resume(H.Entry);
    inScope(H.Statement, [&] { lowerHandler(H, Rethrows); });
    Code.set(H.Arrived, flow::bit(0));
    Code.edge(After);
  }
  Code.resume(After);
}

void Lowerer::lowerHandler(Handler &H, bool Rethrows) {
  noteBranch(H.Statement->getCatchLoc(), "the exception is caught here");
  if (const VarDecl *Caught = H.Statement->getExceptionDecl()) {
    const Shape *Is = Types.of(Caught->getType().getNonReferenceType());
    if (Is && !Is->Trusted) {
      Place &P =
          *H.Objects.emplace_back(&Own.create(*Is, Place::Origin::Local, Caught->getLocation()));
      P.Declaration = Caught;
      P.IsException = !Caught->getIdentifier();
      Own.bear(P, Birth::Unknown, P.Loc);
      bindPlace(Caught, P);
    } else {
      bindPlain(Caught, nullptr);
    }
  }
  for (Place *P : H.Objects)
    pushCleanup({Cleanup::Kind::Drop, P});
  frame().Handling.push_back(&H);
  lowerStmt(H.Statement->getHandlerBlock());
  if (Rethrows)
    rethrow(H.Statement->getEndLoc());
  frame().Handling.pop_back();
}

void Lowerer::rethrow(Loc At) {
  const Site Origin{Site::Kind::Throw, At};
  if (frame().Handling.empty()) {
    raise(InFlight(), false, Origin, Cleanups.size());
  } else {
    const Handler &H = *frame().Handling.back();
    for (Place *P : H.Objects)
      Own.consume(P, At);
    Code.fork(H.Arrivals.size(), [&](size_t I) {
      Code.assume(H.Arrived, flow::bit(I % 64));
      raise(H.Arrivals[I], false, Origin, Cleanups.size());
    });
  }
  Code.stop();
}

void Lowerer::lowerThrow(const CXXThrowExpr *E) {
  const Expr *Exception = E->getSubExpr();
  if (!Exception)
    return rethrow(E->getThrowLoc());
  Operand Given = initializer(Exception);
  Given.V.Movable = true;
  store(Given);
  raise(InFlight{thrownBy(Exception)}, false, {Site::Kind::Throw, E->getThrowLoc()},
        Cleanups.size());
  Code.stop();
}

} // namespace rask
