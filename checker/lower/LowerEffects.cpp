// Calls to modelled functions. docs/models.md says what each effect means.

#include "lower/Lowerer.h"

#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

using Verb = Effect::Verb;
using Root = EffectPath::Root;

class EffectRunner {
public:
  EffectRunner(Lowerer &L, const Call &C) : L(L), Code(L.Code), Own(L.Own), C(C) {}

  Value run() {
    scan(C.Model->Effects);
    auto IsMentioned = [&](int Index) {
      return Index < 0 ? MentionsThis
                       : Mentioned.contains(Index) || unsigned(Index) >= MentionedFrom;
    };
    bool ConsumedOperand = L.passOperands(C, IsMentioned);
    if (!C.Model->NoThrow)
      L.Known.clobberMemory();
    // A call that fails acquires nothing, but it still consumes.
    if (AcquiresOperand)
      raise();
    prepareResult();
    run(C.Model->Effects);
    if (!AcquiresOperand)
      raise();
    if (C.Callee->isNoReturn())
      Code.stop();
    L.finishOperands(C, IsMentioned);

    if (Made) {
      L.pushCleanup({Lowerer::Cleanup::Kind::Drop, Made});
      bool IsAddress = Result.IsAddress;
      Result = Value::at(Made, true);
      Result.IsAddress = IsAddress;
    } else if (!ResultIsSet) {
      Number Yielded = Result.Num;
      Result = L.resultOf(C, ConsumedOperand);
      Result.Num = Result.Where && !Result.IsAddress ? Result.Num : Yielded;
    }
    return Result;
  }

private:
  /// An operand, and if it is a case of a choice, which.
  struct Located {
    Operand It;
    std::optional<Operand> Whole;
    size_t Case = 0;
    bool InResult = false;
  };

  void scan(ArrayRef<Effect> Effects) {
    for (const Effect &E : Effects) {
      for (const EffectPath &Path : llvm::concat<const EffectPath>(
               E.Operands, E.Into ? ArrayRef(*E.Into) : ArrayRef<EffectPath>())) {
        MentionsThis |= Path.From == Root::This;
        MentionsResult |= Path.From == Root::Result;
        if (Path.From == Root::Argument)
          Mentioned.insert(Path.Index);
        if (Path.From == Root::Arguments)
          MentionedFrom = std::min(MentionedFrom, Path.Index);
        if (Path.From == Root::Result && !E.Handle.empty())
          ResultHandle = handle(E);
        AcquiresOperand |=
            Path.From != Root::Result && (E.Does == Verb::Acquire || E.Does == Verb::TryAcquire);
      }
      for (const std::vector<Effect> &Branch : E.Branches)
        scan(Branch);
    }
  }

  const Shape *handle(const Effect &E) {
    return E.Handle.empty() ? nullptr : L.Types.of(*L.Rules.Models.models().handle(E.Handle));
  }

  void raise() {
    if (!C.Model->NoThrow)
      L.raiseFromCall(C.Callee, C.Type, C.Loc, L.Cleanups.size());
  }

  void prepareResult() {
    const Shape *Is = MentionsResult ? L.Types.of(C.Result) : nullptr;
    if (!Is && Facts::isScalar(C.Result))
      Is = ResultHandle;
    if (Is) {
      Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
      Own.vacate(*Made);
    }
    if (Facts::isScalar(C.Result)) {
      Result.Num =
          Number::in(Made && Made->Number != None ? Made->Number : L.Known.cellFor(C.Result));
      Code.set(Result.Num.Cell, Range());
    }
  }

  void yield(Number N) {
    if (Result.Num.Cell != None)
      L.Known.store(Result.Num.Cell, N);
  }

  /// With `Makes`, an `element` is a new value; otherwise it is storage that is not followed.
  Operand root(const EffectPath &Path, unsigned Index, bool Makes = true) {
    if (Path.From == Root::Result)
      return {Value::at(Made, true), C.Result, C.Loc};
    if (Path.From == Root::This && C.Object) {
      Operand Object = *C.Object;
      Object.V.Where = L.objectOf(C);
      Object.Loc = C.Loc;
      if (Place *P = Object.V.Where.any(); P && !Object.V.Where.isVague() && !P->Is->Type.isNull())
        Object.Type = P->Is->Type;
      return Object;
    }
    if (Path.From == Root::Element && C.Object) {
      SmallVector<TemplateArgument, 4> Arguments = templateArguments(C.Object->Type);
      bool IsType = !Arguments.empty() && Arguments.front().getKind() == TemplateArgument::Type;
      Operand Item{Value::at({}, true), IsType ? Arguments.front().getAsType() : QualType(), C.Loc};
      if (const Shape *Is = Makes ? L.Types.of(Item.Type) : nullptr) {
        Item.V = Value::at(&L.temporary(*Is, C.Loc), true);
        Own.bear(*Item.V.Where.only(), Birth::Unknown, C.Loc);
      }
      return Item;
    }
    bool IsArgument = Path.From == Root::Argument || Path.From == Root::Arguments;
    return IsArgument && Index < C.Arguments.size() ? C.Arguments[Index] : Operand{{}, {}, C.Loc};
  }

  std::optional<size_t> indexOf(const EffectPath::Step &Step, QualType Whole) {
    if (Step.By == EffectPath::Step::Kind::Index)
      return Step.Index;
    if (const TemplateArgumentList *Explicit = C.Callee->getTemplateSpecializationArgs();
        Explicit && Explicit->size() > 0 && Step.By == EffectPath::Step::Kind::TemplateArgument)
      return L.partSelectedBy(Whole, Explicit->get(0));
    if (Step.Name == "last" && L.partCount(Whole) > 0)
      return L.partCount(Whole) - 1;
    if (const TypeModel *Model = L.modelOf(Whole))
      for (auto [Index, Part] : llvm::enumerate(Model->Parts))
        if (Part.Name == Step.Name)
          return Index;
    return std::nullopt;
  }

  /// The object that an operand is or points to.
  Operand object(Operand Given) {
    if (!Given.Type.isNull() && Given.Type->isPointerType() && !Given.V.shape()) {
      Value Target = L.dereference(Given);
      Target.Variable = Given.V.Variable;
      Target.IsPart = Given.V.IsPart;
      return {Target, Given.Type->getPointeeType(), Given.Loc};
    }
    return Given;
  }

  Located locate(const EffectPath &Path, unsigned Index) {
    Located At{root(Path, Index), std::nullopt, 0, Path.From == Root::Result};
    for (const EffectPath::Step &Step : Path.Steps) {
      if (Step.By == EffectPath::Step::Kind::Each)
        break;
      Operand Whole = object(At.It);
      const Shape *Is = Whole.V.Where.shape();
      if (Place *First = Whole.V.Where.only();
          First && Is->IsHandle && First->Parent && First->Index == 0)
        Whole.V.Where = First->Parent;
      else if (Is && Is->IsArray && Is->Trusted)
        Whole.V.Where = Whole.V.Where.any();
      else if (!Is || !Is->IsHandle)
        L.exposeVariable(Whole.V, C.Loc);
      std::optional<size_t> Part = indexOf(Step, Whole.Type);
      if (Step.By == EffectPath::Step::Kind::ArgumentValue && Step.Index < C.Arguments.size())
        At.It = {Value::at(L.element(Whole.V.Where, C.Arguments[Step.Index]), Whole.V.Movable),
                 L.partType(Whole.Type, 0), C.Loc};
      else
        At.It = Part ? L.partOf(Whole, *Part)
                     : Operand{Value::at(Whole.V.Where.vague(), false), {}, C.Loc};
      At.Whole = Part && Is && Is->Is == Shape::Kind::Choice ? std::optional(Whole) : std::nullopt;
      At.Case = Part.value_or(0);
    }
    return At;
  }
  Located locate(const EffectPath &Path) { return locate(Path, Path.Index); }

  std::vector<Operand> operands(ArrayRef<EffectPath> Paths) {
    std::vector<Operand> All;
    for (const EffectPath &Path : Paths) {
      size_t End = Path.From == Root::Arguments ? C.Arguments.size() : Path.Index + 1;
      for (unsigned I = Path.Index; I < End; ++I) {
        Operand One = locate(Path, I).It;
        if (!One.Type.isNull() && One.Type->isVoidType())
          continue;
        if (Path.Steps.empty() || Path.Steps.back().By != EffectPath::Step::Kind::Each)
          All.push_back(One);
        else
          for (size_t Part = 0; Part < L.partCount(One.Type); ++Part)
            All.push_back(L.partOf(One, Part));
      }
    }
    return All;
  }

  /// The place of the first operand, which may be a plain variable until now.
  Ref target(const Effect &E) {
    const EffectPath &Path = E.Operands.front();
    Operand Whole = root(Path, Path.Index);
    bool Writes = E.Does != Verb::Consume && E.Does != Verb::Adopt;
    if (const Shape *Is = handle(E); Is && !Whole.V.Where && Path.From != Root::Result) {
      // A variable read as `sqlite3 **out` says where the handle goes; it is not the handle.
      if (Writes)
        Whole.V.ReadFrom = nullptr;
      Ref Learned = L.learnHandle(Whole.V, *Is);
      if (!Learned)
        L.overwriteVariable(Whole.V, C.Loc);
      return Path.Steps.empty() && Learned && Learned.shape()->IsHandle ? Learned : Ref();
    }
    Operand Found = locate(Path).It;
    return E.Handle.empty() ? object(Found).V.Where : Found.V.Where;
  }

  void assume(const Located &At, bool Holds) {
    if (!At.Whole) {
      if (const Shape *Is = At.It.V.Where.shape(); Is && Is->HasState)
        Own.assumeLive(At.It.V.Where, Holds);
      return;
    }
    Own.select(At.Whole->V.Where, [&](const Ref::Target &T) {
      if (T.Where && !T.Vague && T.Where->Case != None)
        Own.assumeCase(*T.Where, Holds ? flow::bit(At.Case) : ~flow::bit(At.Case));
    });
  }

  void test(const Located &At, bool Negated) {
    Code.fork(2, [&](size_t Fails) {
      assume(At, !Fails);
      yield(Number::constant(bool(Fails) == Negated));
    });
  }

  void require(const Located &At) {
    auto Throw = [&] { L.raiseFromCall(C.Callee, C.Type, C.Loc, L.Cleanups.size()); };
    if (Place *P = At.It.V.Where.only(); P && P->Is->IsHandle && P->Is->Trusted && !At.Whole)
      return Code.assume(P->State, ~flow::own::Empty);
    if (!At.Whole)
      return Throw();
    Code.fork(2, [&](size_t Fails) {
      assume(At, !Fails);
      if (Fails) {
        Throw();
        Code.stop();
      }
    });
  }

  /// `wrapper == tag`, in either order. Any other comparison reads both sides.
  void compare(const Effect &E) {
    std::vector<Operand> Sides = operands(E.Operands);
    for (size_t I = 0; I < Sides.size() && Sides.size() == 2; ++I)
      if (const Shape *Is = L.shapeOf(Sides[I]); Is && Is->Is == Shape::Kind::Choice)
        for (auto [Case, Part] : llvm::enumerate(Is->Model->Parts))
          if (llvm::is_contained(Part.Tags, modelName(Sides[1 - I].Type)))
            return test({{}, Sides[I], Case}, E.Does == Verb::Differ);
    for (const Operand &Side : Sides)
      Own.use(Side.V.Where, Side.Loc);
  }

  void acquire(const Effect &E) {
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

  void refer(const EffectPath &Path) {
    Located At = locate(Path);
    bool WantsAddress = C.Result->isPointerType();
    if (Path.Steps.empty()) {
      bool IsReference = Path.From == Root::This || C.parameterType(Path.Index).isNull() ||
                         C.parameterType(Path.Index)->isReferenceType();
      Result = WantsAddress && IsReference ? L.addressOf(At.It.V, C.Loc, true) : At.It.V;
      ResultIsSet = true;
      return;
    }
    if (WantsAddress && At.Whole)
      Code.fork(2, [&](size_t Fails) {
        assume(At, !Fails);
        yield(Fails ? Number::constant(0) : Number::nonNull());
      });
    if (!At.It.V.Where && !At.It.V.Variable)
      return;
    Number Address = Result.Num;
    Result = At.It.V;
    if (WantsAddress) {
      Result.IsAddress = true;
      Result.Num = Address;
    }
    ResultIsSet = true;
  }

  /// Gives up a value to a raw pointer. Only a smart pointer that adopts it at once is safe.
  void release(const Located &At) {
    const Shape *Is = L.shapeOf(At.It);
    if (!Is)
      return;
    Place &Loose = Own.create(*Is, Place::Origin::Temporary, C.Loc);
    Own.move(Loose, At.It.V.Where, C.Loc);
    Result.IsAddress = ResultIsSet = true;
    if (C.Source == L.Adopted) {
      Made = &Loose;
      return;
    }
    if (Is->Owes)
      Code.report({Site::Kind::Storage, C.Loc, &Loose, "release"});
    Own.excuse(&Loose);
    Result.Where = &Loose;
  }

  /// Fills a place that holds nothing.
  void fill(const Located &To, ArrayRef<Operand> From) {
    if (Place *Choice = To.Whole ? To.Whole->V.Where.only() : nullptr)
      return L.constructCase(*Choice, To.Case, From, C);
    if (To.InResult && !Made && From.size() == 1 && Facts::isScalar(C.Result) &&
        !To.It.Type.isNull() && Facts::isScalar(To.It.Type))
      yield(From.front().V.Num);
    L.construct(To.It.V.Where.only(), To.It.Type, From, C);
  }

  void take(const Effect &E) {
    Located To = locate(E.Operands[0]);
    Operand From = locate(E.Operands[1]).It;
    From.V.Movable = true;
    // `std::exchange` on a handle or a pointer returns a type that does not say what it is.
    bool IsWhole = To.InResult && E.Operands[0].Steps.empty() && !Made;
    if (const Shape *Is = From.V.shape(); IsWhole && Is && Is->IsHandle) {
      Made = &Own.create(*Is, Place::Origin::Temporary, C.Loc);
      return L.transfer(*Made, From);
    }
    if (IsWhole && From.V.IsAddress) {
      yield(From.V.Num);
      Result.Where = L.snapshot(From.V.Where);
      Result.IsAddress = ResultIsSet = true;
      return;
    }
    if (Place *Guard = To.It.V.Where.only(); Guard && Guard->Is->Is == Shape::Kind::Guard)
      return L.transfer(*Guard, From);
    fill(To, From);
  }

  void assign(const Located &To, ArrayRef<Operand> From) {
    const Operand &Target = To.Whole ? *To.Whole : To.It;
    bool IsReset = From.empty() || isa_and_nonnull<CXXDefaultArgExpr>(From.front().Source);
    if (!Target.V.Tied.empty() && From.size() == 1) {
      for (auto [Index, Reference] : llvm::enumerate(Target.V.Tied))
        assign({Reference, std::nullopt}, L.partOf(From.front(), Index));
    } else if (From.size() == 1 && !Target.Type.isNull() && Facts::isScalar(Target.Type)) {
      L.assignScalar(Target, From.front());
    } else if (!L.assign(Target, C.Loc, IsReset && !To.Whole ? Loss::Reset : Loss::Overwrite,
                         [&](Place &New) {
                           To.Whole ? L.constructCase(New, To.Case, From, C)
                                    : L.construct(&New, Target.Type, From, C);
                         })) {
      // `std::ignore` and the like have no room for a value, so it stays where it is.
      const CXXRecordDecl *Class =
          Target.Type.isNull() ? nullptr : Target.Type->getAsCXXRecordDecl();
      if (!Class || !Class->isEmpty())
        L.construct(nullptr, Target.Type, From, C);
      L.overwriteVariable(Target.V, C.Loc);
      L.Known.clobberMemory();
    }
  }

  void swap(const Operand &A, const Operand &B) {
    const Shape *Left = A.V.shape(), *Right = B.V.shape();
    if (!Left || !Right || !sameStructure(*Left, *Right)) {
      for (const Operand *Side : {&A, &B}) {
        L.overwriteVariable(Side->V, C.Loc);
        if (const Shape *Is = Side->V.shape(); Is && Is->Trusted)
          L.escape(L.addressOf(Side->V, C.Loc, false), C.Loc);
        else if (Is)
          Own.change(Side->V.Where.vague(), C.Loc, [](Place &) {});
      }
      return L.Known.clobberMemory();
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

  void call(const Effect &E, const Operand &Callable, std::vector<Operand> Arguments) {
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
      L.Catchers.push_back({L.Cleanups.size(), {}});
    }
    Value Returned = L.invoke(Callable, std::move(Arguments), C.Loc, InPlace);
    if (E.Does == Verb::Spawn)
      L.Catchers.pop_back();
    if (!E.Into || C.Result->isReferenceType() || C.Result->isVoidType())
      return;
    const Shape *Is = Returned.shape();
    fill(locate(*E.Into), Operand{Returned, Is ? Is->Type : QualType(), C.Loc});
  }

  void call(const Effect &E, ArrayRef<Operand> All) {
    // An enum before the callable is a policy, as for `std::async`.
    All = All.drop_while(
        [](const Operand &A) { return !A.Type.isNull() && A.Type->isEnumeralType(); });
    if (!All.empty())
      call(E, All.front(), All.drop_front());
  }

  /// Calls the visitor with every combination of the cases that the remaining choices can hold.
  void visit(const Effect &E, ArrayRef<Operand> All, std::vector<Operand> Chosen) {
    if (Chosen.size() + 1 == All.size())
      return call(E, All.front(), std::move(Chosen));
    const Operand &Choice = All[Chosen.size() + 1];
    size_t Count = std::max<size_t>(L.partCount(Choice.Type), 1);
    Code.fork(Code.exhausted() ? 0 : Count, [&](size_t Case) {
      assume({{}, Choice, Case}, true);
      std::vector<Operand> Longer = Chosen;
      Longer.push_back(L.partOf(Choice, Case));
      visit(E, All, std::move(Longer));
    });
  }

  void index(const Operand &Choice) {
    if (const Shape *Is = Choice.V.Where.shape(); Is && Is->Is == Shape::Kind::Choice)
      Code.fork(Is->Parts.size(), [&](size_t Case) {
        assume({{}, Choice, Case}, true);
        yield(Number::constant(Case));
      });
  }

  void guard(const Effect &E) {
    std::vector<Operand> All = operands(E.Operands);
    Place *Guard = All.front().V.Where.only();
    if (!Guard || Guard->Is->Is != Shape::Kind::Guard) {
      for (const Operand &Callable : ArrayRef(All).slice(1, All.size() > 1))
        L.store(Callable);
      return;
    }
    SourceLocation At = C.Source ? C.Source->getBeginLoc() : C.Loc;
    if (E.Does == Verb::Guard) {
      L.armGuard(*Guard, All[1], All.size() > 2 ? &All[2] : nullptr, At);
    } else if (E.Does == Verb::Run) {
      L.runGuard(*Guard, C.Loc);
    } else if (E.Does == Verb::Dismiss) {
      Test StaysOn{All.size() > 1 && Facts::isScalar(All[1].Type) ? All[1].V.Num : Number()};
      if (All.size() == 1)
        return Code.set(Guard->Case, Disarmed);
      Code.fork(2, [&](size_t Off) {
        L.Known.assume(Off ? !StaysOn : StaysOn);
        Code.set(Guard->Case, Off ? Disarmed : Armed);
      });
    } else if (L.Guards.contains(Guard)) {
      L.Guards[Guard].OnError = All[1];
      L.checkGuardThrows(*Guard, All[1], At);
    }
  }

  void run(ArrayRef<Effect> Effects) {
    for (const Effect &E : Effects)
      run(E);
  }

  void run(const Effect &E) {
    ArrayRef<EffectPath> Paths = E.Operands;
    switch (E.Does) {
    case Verb::Consume: {
      Operand Given = locate(Paths[0]).It;
      Given.V.Where = target(E);
      return L.consume(Given);
    }
    case Verb::Adopt:
      return Own.adopt(target(E), C.Loc);
    case Verb::Use:
      for (const Operand &Given : operands(Paths))
        Own.use(Given.V.Where, Given.Loc);
      return;
    case Verb::Ignore:
      return;
    case Verb::Trust:
      for (const Operand &Given : operands(Paths))
        L.escape(Given.V, Given.Loc);
      return;
    case Verb::Drop:
      return Own.change(target(E), C.Loc, [&](Place &P) { Own.drop(P, Loss::Reset, C.Loc); });
    case Verb::Acquire:
    case Verb::TryAcquire:
    case Verb::Clear:
      return acquire(E);
    case Verb::Discharge:
      return Own.change(target(E), C.Loc, [&](Place &P) {
        P.mostDerived().walk([&](Place &Part) {
          if (Part.Is->NeedsDischarge && &Part.mostDerived() == &P.mostDerived() &&
              P.root().From != Place::Origin::Borrowed)
            Code.map(Part.State, flow::own::Live, flow::own::Unowned);
        });
      });
    case Verb::Yield:
      return yield({E.Number});
    case Verb::Test:
      return test(locate(Paths[0]), false);
    case Verb::Index:
      return index(locate(Paths[0]).It);
    case Verb::Refer:
      return refer(Paths[0]);
    case Verb::Release:
      return release(locate(Paths[0]));
    case Verb::Equal:
    case Verb::Differ:
      return compare(E);
    case Verb::Tie:
      Result.Tied = operands(Paths);
      ResultIsSet = true;
      return;
    case Verb::Require:
      return require(locate(Paths[0]));
    case Verb::Construct:
      return fill(Paths[0].From == Root::Element ? Located{root(Paths[0], 0, false), std::nullopt}
                                                 : locate(Paths[0]),
                  operands(Paths.drop_front()));
    case Verb::Assign:
      return assign(locate(Paths[0]), operands(Paths.drop_front()));
    case Verb::Take:
      return take(E);
    case Verb::Swap:
      return swap(locate(Paths[0]).It, locate(Paths[1]).It);
    case Verb::Call:
    case Verb::Repeat:
    case Verb::Spawn:
      return call(E, operands(Paths));
    case Verb::Visit:
      return visit(E, operands(Paths), {});
    case Verb::Guard:
    case Verb::Dismiss:
    case Verb::Run:
    case Verb::OnError:
      return guard(E);
    case Verb::If: {
      Located At = locate(Paths[0]);
      return Code.fork(2, [&](size_t Fails) {
        assume(At, !Fails);
        run(E.Branches[Fails]);
      });
    }
    case Verb::Either:
      return Code.fork(E.Branches.size(), [&](size_t I) { run(E.Branches[I]); });
    }
  }

  Lowerer &L;
  Builder &Code;
  Ownership &Own;
  const Call &C;

  llvm::SmallDenseSet<int, 4> Mentioned;
  unsigned MentionedFrom = None;
  bool MentionsThis = false, MentionsResult = false, AcquiresOperand = false;
  const Shape *ResultHandle = nullptr;

  /// The result, if the caller owns it.
  Place *Made = nullptr;
  Value Result;
  bool ResultIsSet = false;
};

Value Lowerer::callByModel(const Call &C) { return EffectRunner(*this, C).run(); }

} // namespace rask
