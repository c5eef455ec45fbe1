// Effects that give a place a value, move one, or call something.

#include "lower/calls/Closures.h"
#include "lower/calls/Guards.h"
#include "lower/calls/Library.h"
#include "lower/calls/SummaryRunner.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"
#include "lower/values/Wrappers.h"

using namespace clang;

namespace rask {

void SummaryRunner::lose(const Effect &E) {
  bool IsReported = false;
  for (const Operand &Given : operands(E.Operands)) {
    // What it cannot write to is only read.
    QualType Type = Given.Type;
    bool IsConstant = !Type.isNull() &&
                      (Type->isPointerType() ? Type->getPointeeType() : Type).isConstQualified();
    bool Changes = Given.V.Where && !IsConstant && !Given.V.Closure;
    if (Changes && Types.strict(Given.V.Where.shape()) && std::exchange(IsReported, true))
      Own.silence(Given.V.Where);
    else if (Changes)
      Own.change(Given.V.Where.vague(), C.Loc, [](Place &) {});
    else if (!Given.V.Where && !IsReported)
      IsReported = Library.checkLost(C, Given);
    Vars.overwrite(Given.V, C.Loc);
    // An algorithm that fills a block with numbers does not keep the block.
    if (!Type.isNull() && Type->isPointerType() && Type->getPointeeType()->isArithmeticType() &&
        !Given.V.Where && !Given.V.Variable && Memory.enabled())
      Memory.expose(Memory.deref(Given.V.Num), C.Loc);
    else
      Transfers.escape(Given.V, C.Loc);
  }
}

void SummaryRunner::fill(const Located &To, ArrayRef<Operand> From) {
  if (Place *Choice = To.Whole ? To.Whole->V.Where.only() : nullptr)
    return Wrappers.constructCase(*Choice, To.Case, From, C);
  if (To.InResult && !Made && From.size() == 1 && Facts::isScalar(C.Result) &&
      !To.It.Type.isNull() && Facts::isScalar(To.It.Type)) {
    yield(From.front().V.Num);
    Operand Returned = From.front();
    Returned.V.Variable = nullptr;
    if (!Returned.V.shape())
      return Transfers.storeValue(Returned);
  }
  Wrappers.construct(To.It.V.Where.only(), To.It.Type, From, C);
}

void SummaryRunner::take(const Effect &E) {
  Located To = locate(E.Operands[0]);
  Operand From = locate(E.Operands[1]).It;
  From.V.Movable = true;
  // `std::exchange` on a handle, a callback or a pointer returns a type that does not say what it
  // is.
  bool IsWhole = To.InResult && E.Operands[0].Steps.empty() && !Made;
  if (const Shape *Is = From.V.shape(); IsWhole && Is && (Is->IsHandle || Is->IsCallback)) {
    Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
    return Transfers.transfer(*Made, From);
  }
  if (Place *Owned = IsWhole ? From.V.Owner.only() : nullptr) {
    Made = &Own.create(*Owned->Is, Place::Origin::Temporary, C.Loc);
    Made->IsPointee = Result.IsAddress = true;
    return Own.move(*Made, Owned, C.Loc);
  }
  if (IsWhole && From.V.IsAddress) {
    yield(From.V.Num);
    Result.Where = Vars.snapshot(From.V.Where);
    Result.IsAddress = ResultIsSet = true;
    return;
  }
  if (Place *Guard = To.It.V.Where.only(); Guard && Guard->Is->Is == Shape::Kind::Guard)
    return Transfers.transfer(*Guard, From);
  fill(To, From);
}

void SummaryRunner::assign(const Located &To, ArrayRef<Operand> From) {
  const Operand &Target = To.Whole ? *To.Whole : To.It;
  bool IsReset = From.empty() || isa_and_nonnull<CXXDefaultArgExpr>(From.front().Source);
  if (!Target.V.Tied.empty() && From.size() == 1) {
    for (auto [Index, Reference] : llvm::enumerate(Target.V.Tied))
      assign({Reference, std::nullopt}, Wrappers.partOf(From.front(), Index));
  } else if (From.size() == 1 && !Target.Type.isNull() && Facts::isScalar(Target.Type)) {
    Vars.assignScalar(Target, From.front());
  } else if (!Transfers.assign(Target, C.Loc, IsReset && !To.Whole ? Loss::Reset : Loss::Overwrite,
                               [&](Place &New) {
                                 if (New.Is->IsCallback && From.size() == 1 &&
                                     modelName(From.front().Type) == "nullptr_t")
                                   return Own.initialize(New, InitialState::Empty, C.Loc);
                                 To.Whole ? Wrappers.constructCase(New, To.Case, From, C)
                                          : Wrappers.construct(&New, Target.Type, From, C);
                               })) {
    // `std::ignore` and the like have no room for a value, so it stays where it is.
    const CXXRecordDecl *Class = definitionOf(Target.Type);
    if (!Class || !Class->isEmpty())
      Wrappers.construct(nullptr, Target.Type, From, C);
    Vars.overwrite(Target.V, C.Loc);
    Known.clobberMemory();
  }
}

void SummaryRunner::swap(const Operand &A, const Operand &B) {
  const Shape *Left = A.V.shape(), *Right = B.V.shape();
  if (!Left && !Right && ((A.V.Variable && B.V.Variable) || A.V.At || B.V.At) &&
      Facts::isScalar(A.Type)) {
    auto Before = [&](Operand Side) {
      Side.V.Num = Storage.keep(Side.V.Num, C.Loc);
      Side.V.Where = Vars.snapshot(Side.V.Where);
      Side.V.Variable = nullptr;
      return Side;
    };
    Operand OldA = Before(A), OldB = Before(B);
    Vars.assignScalar(A, OldB);
    Vars.assignScalar(B, OldA);
    return;
  }
  if (!Left || !Right || !sameStructure(*Left, *Right)) {
    for (const Operand *Side : {&A, &B}) {
      Vars.overwrite(Side->V, C.Loc);
      if (Side->V.shape())
        Own.swapWithUnknown(Side->V.Where, C.Loc);
    }
    return Known.clobberMemory();
  }
  Memory.expose(A.V.At, C.Loc);
  Memory.expose(B.V.At, C.Loc);
  Own.change(A.V.Where, C.Loc, [&](Place &First) {
    Own.change(B.V.Where, C.Loc, [&](Place &Second) {
      Own.beforeSwap(First, A.Loc);
      Own.beforeSwap(Second, B.Loc);
      Place &Spare = Own.create(*First.Is, Place::Origin::Temporary, C.Loc);
      Own.copyState(Spare, First);
      Own.copyState(First, Second, Code.site({Site::Kind::Moved, C.Loc, &Second}));
      Own.copyState(Second, Spare, Code.site({Site::Kind::Moved, C.Loc, &First}));
      Own.vacate(Spare);
      Own.afterSwap(First, Second, C.Loc);
      Own.afterSwap(Second, First, C.Loc);
      for (Place *Side : {&First, &Second}) {
        Side->root().Released = true;
        Own.refilled(*Side);
      }
    });
  });
}

void SummaryRunner::call(const Effect &E, const Operand &Callable, std::vector<Operand> Arguments) {
  const Expr *Written =
      Callable.Source ? Callable.Source->IgnoreImplicit()->IgnoreParenImpCasts() : nullptr;
  bool InPlace =
      isa_and_nonnull<LambdaExpr>(Written) && (E.Does == Verb::Call || E.Does == Verb::Visit);
  if (E.Does == Verb::Spawn) {
    // The arguments are copied to another thread, whose exceptions do not come back here.
    for (Operand &Given : Arguments) {
      Memory.escape(std::exchange(Given.V.Num, {}), Given.Loc);
      Memory.expose(std::exchange(Given.V.At, {}), Given.Loc);
      if (Own.goesByBodies(Given.V.Where) && (Given.V.IsAddress || !Given.V.Movable))
        Own.trust(std::exchange(Given.V.Where, {}), Given.Loc);
      Given.V.Movable |= !Given.V.Where;
    }
  }
  // A callee that promises to call a lambda makes up its arguments.
  if (const CXXRecordDecl *Lambda = Callable.V.Closure; Lambda && Arguments.empty() &&
                                                        E.Operands.size() == 1 &&
                                                        E.Operands.front().From == Root::Argument)
    Arguments.resize(Lambda->getLambdaCallOperator()->getNumParams(), {{}, {}, C.Loc});
  Value Returned;
  auto Invoke = [&] { Returned = Closures.invoke(Callable, std::move(Arguments), C.Loc, InPlace); };
  E.Does == Verb::Spawn ? Unwinding.terminatingOnThrow(Invoke) : Invoke();
  if (!E.Into || C.Result->isReferenceType() || C.Result->isVoidType() ||
      (!E.Into->Steps.empty() && Facts::isScalar(C.Result)))
    return;
  const Shape *Is = Returned.shape();
  if (Is && Is->IsHandle && !Made && E.Into->Steps.empty() && Facts::isScalar(C.Result))
    Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
  fill(locate(*E.Into), Operand{Returned, Is ? Is->Type : QualType(), C.Loc});
}

void SummaryRunner::call(const Effect &E, ArrayRef<Operand> All) {
  // An enum before the callable is a policy, as for `std::async`.
  All =
      All.drop_while([](const Operand &A) { return !A.Type.isNull() && A.Type->isEnumeralType(); });
  if (!All.empty())
    call(E, All.front(), All.drop_front());
}

/// With `-> result`, the calls stop at the first failure, which is returned.
void SummaryRunner::repeat(const Effect &E) {
  const TypeModel *Outcome = E.Into && Made && Made->Case != None ? Made->Is->Model : nullptr;
  BlockId Head = Code.block(), Done = Code.block();
  Code.enter(Head);
  Code.fork(2, [&](size_t Ends) {
    if (Ends && Made)
      Own.initialize(*Made, InitialState::Empty, C.Loc);
    if (Ends)
      return Code.jump(Done);
    Scopes.inFullExpression([&] { call(E, operands(E.Operands)); });
    if (Outcome && Outcome->ValueCase)
      Code.fork(2, [&](size_t Fails) {
        Mask Success = flow::bit(*Outcome->ValueCase);
        Own.assumeCase(*Made, Fails ? ~Success : Success);
        if (Fails)
          Code.jump(Done);
      });
    if (Made)
      Own.drop(*Made, Loss::Discard, C.Loc);
  });
  Code.edge(Head);
  Code.resume(Done);
}

void SummaryRunner::visit(const Effect &E, ArrayRef<Operand> All, std::vector<Operand> Chosen) {
  if (All.empty())
    return;
  if (Chosen.size() + 1 == All.size())
    return call(E, All.front(), std::move(Chosen));
  const Operand &Choice = All[Chosen.size() + 1];
  size_t Count = std::max<size_t>(Wrappers.partCount(Choice.Type), 1);
  Code.fork(Code.exhausted() ? 0 : Count, [&](size_t Case) {
    assume({{}, Choice, Case}, true);
    std::vector<Operand> Longer = Chosen;
    Longer.push_back(Wrappers.partOf(Choice, Case));
    visit(E, All, std::move(Longer));
  });
}

void SummaryRunner::defer(const Effect &E) {
  Number Policy = valueAt(E.Operands.front());
  if (Made || !Policy.isConstant() || !E.Number.covers(Policy.Known) ||
      llvm::none_of(C.Arguments, [&](const Operand &Given) {
        return Given.V.Movable && Types.strict(Given.V.shape());
      }))
    return;
  Made = &Own.create(*Types.mustUse(C.Result), Place::Origin::Temporary, C.Loc);
  Own.initialize(*Made, InitialState::Live, C.Loc);
}

void SummaryRunner::guard(const Effect &E) {
  std::vector<Operand> All = operands(E.Operands);
  // `$1...` and `.*` may stand for nothing.
  if (All.size() < (E.Does == Verb::Guard || E.Does == Verb::OnError ? 2 : 1))
    return;
  Place *Guard = All.front().V.Where.only();
  if (!Guard || Guard->Is->Is != Shape::Kind::Guard) {
    for (const Operand &Callable : ArrayRef(All).slice(1, All.size() > 1))
      Transfers.store(Callable);
    return;
  }
  SourceLocation At = C.Source ? C.Source->getBeginLoc() : C.Loc;
  if (E.Does == Verb::Guard) {
    Memory.expose(All[1].V.At, C.Loc);
    Guards.armGuard(*Guard, All[1], All.size() > 2 ? &All[2] : nullptr, At);
  } else if (E.Does == Verb::Run) {
    Guards.runGuard(*Guard, C.Loc);
  } else if (E.Does == Verb::Dismiss) {
    Test StaysOn{All.size() > 1 && Facts::isScalar(All[1].Type) ? All[1].V.Num : Number()};
    if (All.size() == 1)
      return Code.set(Guard->Case, Disarmed);
    Code.fork(2, [&](size_t Off) {
      Known.assume(Off ? !StaysOn : StaysOn);
      Code.set(Guard->Case, Off ? Disarmed : Armed);
    });
  } else if (GuardBody *Registered = Guards.bodyOf(Guard)) {
    Registered->OnError = All[1];
    Guards.checkGuardThrows(*Guard, All[1], At);
  }
}

} // namespace rask
