// The stack of clean-ups, and what runs it: the ends of scopes, jumps and exceptions.

#include "lower/control/Scopes.h"
#include "lower/calls/Calls.h"
#include "lower/calls/Guards.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Owners.h"
#include "lower/values/Storage.h"
#include "lower/values/Variables.h"

#include "clang/AST/Attr.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

void ScopeStack::pushCleanup(Cleanup C) {
  C.Scope = Scope;
  C.Serial = nextSerial();
  if (C.Does == Cleanup::Kind::DropPointee)
    Pointers.push_back(depth());
  Cleanups.push_back(std::move(C));
}

void ScopeStack::pushDestructor(QualType Type, Loc At) {
  const CXXRecordDecl *Class = definitionOf(Context.getBaseElementType(Type));
  const CXXDestructorDecl *Destructor = Class ? Class->getDestructor() : nullptr;
  if (!Destructor ||
      (!Class->isAnyDestructorNoReturn() && !isPotentiallyThrowing(Destructor, nullptr)))
    return;
  CellId Constructed = Code.selector();
  Code.set(Constructed, Armed);
  pushCleanup({Cleanup::Kind::Destructor, nullptr, nullptr, Destructor, Constructed, At});
}

void ScopeStack::runCleanup(size_t Index, Loss How, Loc At) {
  // A copy, since a guard's body pushes clean-ups of its own.
  const Cleanup C = Cleanups[Index];
  switch (C.Does) {
  case Cleanup::Kind::Done:
    return;
  case Cleanup::Kind::DropOnUnwind:
    if (How == Loss::Unwind)
      Own.drop(*C.Object, How, At);
    return;
  case Cleanup::Kind::EndOnUnwind:
    if (How != Loss::Unwind)
      return;
    [[fallthrough]];
  case Cleanup::Kind::EndStorage: {
    Loc Ends = How == Loss::Discard || At.isInvalid() ? C.At : At;
    if (C.Does == Cleanup::Kind::EndOnUnwind)
      Storage.destroyMembers(C.Storage, C.Holder, C.Type->getAsCXXRecordDecl(), Ends);
    else if (!C.Type.isNull())
      Storage.destroy(C.Storage, C.Holder, C.Type, Ends);
    return Memory.record(
        MemoryOp::Kind::End, C.Storage,
        {Site::Kind::Leak, How == Loss::Unwind ? At : Ends, nullptr, "", nullptr, nullptr, How});
  }
  case Cleanup::Kind::DropPointee:
    return Owners.drop(*C.Object, How, At, Index);
  case Cleanup::Kind::OwesNothing:
    return Own.checkOwesNothing(*C.Object, How, At);
  case Cleanup::Kind::Drop:
    if (C.Object->Is->Is == Shape::Kind::Guard) {
      TypeModel::Runs Skipped =
          How == Loss::Unwind ? TypeModel::Runs::OnSuccess : TypeModel::Runs::OnUnwind;
      if (C.Object->Is->Model->When != Skipped)
        Guards.runGuard(*C.Object, At.isValid() ? At : C.Object->Loc);
    }
    return Own.drop(*C.Object, How, How == Loss::Discard ? C.Object->Loc : At);
  case Cleanup::Kind::Destructor:
    return Code.either([&] { Code.assume(C.Constructed, Disarmed); },
                       [&] {
                         Code.assume(C.Constructed, Armed);
                         Code.set(C.Constructed, Disarmed);
                         if (How != Loss::Unwind)
                           Unwinding.raiseFromCall(C.Destructor, nullptr, C.At, Index);
                         if (C.Destructor->getParent()->isAnyDestructorNoReturn())
                           Code.stop();
                       });
  case Cleanup::Kind::CleanupFunction: {
    Call Last;
    Last.Callee = C.Variable->getAttr<CleanupAttr>()->getFunctionDecl();

    Code.note(
        {Site::Kind::Branch, At.isValid() ? At : C.At, nullptr, CleanupRuns, nullptr, Last.Callee});
    Last.Loc = C.At;
    Last.Result = Context.VoidTy;
    Last.Arguments.push_back({Exprs.addressOf(Vars.lookUp(C.Variable, C.At), C.At, false),
                              Context.getPointerType(C.Variable->getType()), C.At});
    Unwinding.terminatingOnThrow([&] { inFullExpression([&] { Calls.perform(Last); }); });
    return;
  }
  }
}

void ScopeStack::runCleanups(size_t Depth, Loss How, Loc At) {
  for (size_t Index = Cleanups.size(); Index-- > Depth && !Code.exhausted();)
    runCleanup(Index, How, At);
}

void ScopeStack::popCleanups(size_t Depth, Loss How, Loc At) {
  runCleanups(Depth, How, At);
  truncate(Depth);
}

void ScopeStack::inScope(const Stmt *S, Action Body) {
  llvm::SaveAndRestore Inner(Scope, S);
  size_t Depth = Cleanups.size();
  Body();
  if (Cleanups.size() > Depth)
    popCleanups(Depth, Loss::ScopeEnd, S->getEndLoc());
}

void ScopeStack::inFullExpression(Action Body) {
  size_t Depth = Cleanups.size();
  llvm::SaveAndRestore Inner(FirstTemporary, Depth);
  Body();
  popCleanups(Depth, Loss::Discard, {});
}

Place &ScopeStack::temporary(const Shape &Is, Loc At) {
  Place &P = Own.create(Is, Place::Origin::Temporary, At);
  pushCleanup({Cleanup::Kind::Drop, &P});
  return P;
}

bool ScopeStack::adopt(Place &Temporary) {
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
BlockId ScopeStack::landingPad(size_t Depth, size_t Floor, BlockId End) {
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

void ScopeStack::truncate(size_t Depth) {
  assert(Depth <= depth() && "a scope was left twice");
  Cleanups.erase(Cleanups.begin() + Depth, Cleanups.end());
  Pointers.erase(llvm::lower_bound(Pointers, Depth), Pointers.end());
}

void ScopeStack::withoutCleanupsAbove(size_t Depth, Action Body) {
  const std::vector<Cleanup> Pending = above(Depth);
  truncate(Depth);
  Body();
  truncate(Depth);
  llvm::append_range(Cleanups, Pending);
}

void ScopeStack::pushEnd(const Location &Object, QualType Type, Place *Holder, Loc At) {
  pushCleanup(
      {Cleanup::Kind::EndStorage, nullptr, nullptr, nullptr, None, At, Object, Type, Holder});
}

std::optional<QualType> ScopeStack::takeOver(const Location &Temporary) {
  if (!Memory.nodeOf(Temporary).Name.empty())
    return std::nullopt;
  for (size_t I = Cleanups.size(); I-- > FirstTemporary;)
    if (Cleanup &C = Cleanups[I];
        C.Does == Cleanup::Kind::EndStorage && C.Storage.Root == Temporary.Root) {
      C.Does = Cleanup::Kind::Done;
      return C.Type;
    }
  return std::nullopt;
}

SmallVector<const VarDecl *, 4> ScopeStack::pointersBelow(size_t Depth) const {
  SmallVector<const VarDecl *, 4> Found;
  for (size_t Index : llvm::reverse(Pointers))
    if (Index < Depth)
      Found.push_back(Cleanups[Index].Variable);
  return Found;
}

} // namespace rask
