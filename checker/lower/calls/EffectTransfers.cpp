// Effects that give a place a value, move one, or call something.

#include "lower/calls/Closures.h"
#include "lower/calls/EffectRunner.h"
#include "lower/calls/Guards.h"
#include "lower/control/Scopes.h"
#include "lower/control/Unwinding.h"
#include "lower/values/Expressions.h"
#include "lower/values/Transfers.h"
#include "lower/values/Variables.h"
#include "lower/values/Wrappers.h"

using namespace clang;

namespace rask {

void EffectRunner::acquire(const Effect &E) {
  bool InResult = E.Operands.front().From == Root::Result;
  const Shape *Handle = handle(E);
  Own.change(target(E), C.Loc, [&](Place &P) {
    if (!InResult)
      Own.drop(P, Loss::Overwrite, C.Loc);
    auto Give = [&](bool Live) {
      Own.bear(P, Live ? Birth::Live : Birth::Empty, C.Loc);
      if (Handle && P.Number != None)
        Code.set(P.Number, Live ? Handle->Model->Valid : Handle->Model->Invalid);
    };
    if (E.Does == Verb::TryAcquire)
      Code.fork(2, [&](size_t Fails) { Give(!Fails); });
    else
      Give(E.Does == Verb::Acquire);
    Own.refilled(P);
  });
}

void EffectRunner::fill(const Located &To, ArrayRef<Operand> From) {
  if (Place *Choice = To.Whole ? To.Whole->V.Where.only() : nullptr)
    return Wrappers.constructCase(*Choice, To.Case, From, C);
  if (To.InResult && !Made && From.size() == 1 && Facts::isScalar(C.Result) &&
      !To.It.Type.isNull() && Facts::isScalar(To.It.Type))
    yield(From.front().V.Num);
  Wrappers.construct(To.It.V.Where.only(), To.It.Type, From, C);
}

void EffectRunner::take(const Effect &E) {
  Located To = locate(E.Operands[0]);
  Operand From = locate(E.Operands[1]).It;
  From.V.Movable = true;
  // `std::exchange` on a handle or a pointer returns a type that does not say what it is.
  bool IsWhole = To.InResult && E.Operands[0].Steps.empty() && !Made;
  if (const Shape *Is = From.V.shape(); IsWhole && Is && Is->IsHandle) {
    Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
    return Transfers.transfer(*Made, From);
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

void EffectRunner::assign(const Located &To, ArrayRef<Operand> From) {
  const Operand &Target = To.Whole ? *To.Whole : To.It;
  bool IsReset = From.empty() || isa_and_nonnull<CXXDefaultArgExpr>(From.front().Source);
  if (!Target.V.Tied.empty() && From.size() == 1) {
    for (auto [Index, Reference] : llvm::enumerate(Target.V.Tied))
      assign({Reference, std::nullopt}, Wrappers.partOf(From.front(), Index));
  } else if (From.size() == 1 && !Target.Type.isNull() && Facts::isScalar(Target.Type)) {
    Vars.assignScalar(Target, From.front());
  } else if (!Transfers.assign(Target, C.Loc, IsReset && !To.Whole ? Loss::Reset : Loss::Overwrite,
                               [&](Place &New) {
                                 To.Whole ? Wrappers.constructCase(New, To.Case, From, C)
                                          : Wrappers.construct(&New, Target.Type, From, C);
                               })) {
    // `std::ignore` and the like have no room for a value, so it stays where it is.
    const CXXRecordDecl *Class = Target.Type.isNull() ? nullptr : Target.Type->getAsCXXRecordDecl();
    if (!Class || !Class->isEmpty())
      Wrappers.construct(nullptr, Target.Type, From, C);
    Vars.overwriteVariable(Target.V, C.Loc);
    Known.clobberMemory();
  }
}

void EffectRunner::swap(const Operand &A, const Operand &B) {
  const Shape *Left = A.V.shape(), *Right = B.V.shape();
  if (!Left && !Right && A.V.Variable && B.V.Variable && Facts::isScalar(A.Type)) {
    auto Before = [&](Operand Side) {
      Side.V.Num = Known.snapshot(Side.V.Num);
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
      Vars.overwriteVariable(Side->V, C.Loc);
      const Shape *Is = Side->V.shape();
      Place *P = Is ? Side->V.Where.only() : nullptr;
      auto HandOver = [&] { Transfers.escape(Exprs.addressOf(Side->V, C.Loc, false), C.Loc); };
      // An empty local is swapped to take a value out, and a live one to put its own in.
      if (P && Is->Trusted && Is->MayBeEmpty && P->From == Place::Origin::Local)
        Code.either(
            [&] {
              Code.assume(P->State, flow::own::Empty);
              Own.bear(*P, Birth::Unknown, C.Loc);
            },
            [&] {
              Code.assume(P->State, ~flow::own::Empty);
              HandOver();
            });
      else if (Is && Is->Trusted)
        HandOver();
      else if (Is)
        Own.change(Side->V.Where.vague(), C.Loc, [](Place &) {});
    }
    return Known.clobberMemory();
  }
  Own.change(A.V.Where, C.Loc, [&](Place &First) {
    Own.change(B.V.Where, C.Loc, [&](Place &Second) {
      Place &Spare = Own.create(*First.Is, Place::Origin::Temporary, C.Loc);
      Own.copyState(Spare, First);
      Own.copyState(First, Second, Code.site({Site::Kind::Moved, C.Loc, &Second}));
      Own.copyState(Second, Spare, Code.site({Site::Kind::Moved, C.Loc, &First}));
      Own.vacate(Spare);
      for (Place *Side : {&First, &Second}) {
        Side->root().Released = true;
        Own.refilled(*Side);
      }
    });
  });
}

void EffectRunner::call(const Effect &E, const Operand &Callable, std::vector<Operand> Arguments) {
  const Expr *Written =
      Callable.Source ? Callable.Source->IgnoreImplicit()->IgnoreParenImpCasts() : nullptr;
  bool InPlace =
      isa_and_nonnull<LambdaExpr>(Written) && (E.Does == Verb::Call || E.Does == Verb::Visit);
  if (E.Does == Verb::Spawn) {
    // The arguments are copied to another thread, whose exceptions do not come back here.
    for (Operand &Given : Arguments) {
      if (Given.V.Where && Given.V.Where.shape()->Trusted && Given.V.Where.shape()->IsHandle)
        Own.trust(Given.V.Where);
      Given.V.Movable |= !Given.V.Where;
    }
  }
  Value Returned;
  auto Invoke = [&] { Returned = Closures.invoke(Callable, std::move(Arguments), C.Loc, InPlace); };
  E.Does == Verb::Spawn ? Unwinding.terminatingOnThrow(Invoke) : Invoke();
  if (!E.Into || C.Result->isReferenceType() || C.Result->isVoidType())
    return;
  const Shape *Is = Returned.shape();
  if (Is && Is->IsHandle && !Made && E.Into->Steps.empty() && Facts::isScalar(C.Result))
    Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
  fill(locate(*E.Into), Operand{Returned, Is ? Is->Type : QualType(), C.Loc});
}

void EffectRunner::call(const Effect &E, ArrayRef<Operand> All) {
  // An enum before the callable is a policy, as for `std::async`.
  All =
      All.drop_while([](const Operand &A) { return !A.Type.isNull() && A.Type->isEnumeralType(); });
  if (!All.empty())
    call(E, All.front(), All.drop_front());
}

/// With `-> result`, the calls stop at the first failure, which is returned.
void EffectRunner::repeat(const Effect &E) {
  const TypeModel *Outcome = E.Into && Made && Made->Case != None ? Made->Is->Model : nullptr;
  BlockId Head = Code.block(), Done = Code.block();
  Code.enter(Head);
  Code.fork(2, [&](size_t Ends) {
    if (Ends && Made)
      Own.bear(*Made, Birth::Empty, C.Loc);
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

void EffectRunner::visit(const Effect &E, ArrayRef<Operand> All, std::vector<Operand> Chosen) {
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

void EffectRunner::guard(const Effect &E) {
  std::vector<Operand> All = operands(E.Operands);
  Place *Guard = All.front().V.Where.only();
  if (!Guard || Guard->Is->Is != Shape::Kind::Guard) {
    for (const Operand &Callable : ArrayRef(All).slice(1, All.size() > 1))
      Transfers.store(Callable);
    return;
  }
  SourceLocation At = C.Source ? C.Source->getBeginLoc() : C.Loc;
  if (E.Does == Verb::Guard) {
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
