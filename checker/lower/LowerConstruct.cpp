// Making, moving, copying, assigning and storing values.

#include "lower/Lowerer.h"

#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

const Shape *Lowerer::shapeOf(const Operand &Given) {
  return Given.V.shape() && Given.V.Where.isVague() ? Types.of(Given.Type) : Given.V.shape();
}

Value Lowerer::evalConstruct(const CXXConstructExpr *E) {
  const CXXConstructorDecl *Constructor = E->getConstructor();
  const Shape *Is = Types.of(E->getType());
  if (Constructor->isCopyOrMoveConstructor() && (Is || Constructor->getParent()->isLambda())) {
    Operand Source = operand(E->getArg(0));
    Source.V.Movable |= ReturnedName && E->getArg(0)->IgnoreParenImpCasts() == ReturnedName;
    Value Result;
    if (Is) {
      Place &P = temporary(*Is, E->getExprLoc());
      transfer(P, Source);
      Result = Value::at(&P, true);
    }
    Result.Closure = Source.V.Closure;
    return Result;
  }

  Call C;
  C.Callee = Constructor;
  C.Model = Rules.Models.of(Constructor);
  C.Loc = E->getExprLoc();
  C.Source = E;
  C.Result = E->getType();
  SmallVector<const Expr *> Arguments(E->arguments());
  {
    const TypeModel *Owner = C.Model ? modelOf(E->getType()) : nullptr;
    llvm::SaveAndRestore Adopts(Adopted, Owner && Owner->OwnsPointer && !Arguments.empty()
                                             ? Arguments.front()->IgnoreParenImpCasts()
                                             : nullptr);
    auto Eval = [&](const Expr *One) { return argument(One); };
    if (E->isListInitialization())
      llvm::transform(Arguments, std::back_inserter(C.Arguments), Eval);
    else
      C.Arguments = evalInAnyOrder(Arguments, Eval);
  }
  if (E->getType()->isArrayType())
    C.Model = nullptr;
  if (Constructor->isCopyOrMoveConstructor() && !ReturnedName)
    checkOwnerCopy(Constructor, C.Arguments.front());
  return perform(C);
}

void Lowerer::bearConstructed(Place &P, const CXXConstructorDecl *Constructor, Loc At) {
  if (InheritedConstructor From = Constructor->getInheritedConstructor())
    Constructor = From.getConstructor();
  if (marksOf(Constructor).has(Mark::Empty))
    return Own.bear(P, Birth::Empty, At);
  bool IsDefault = Constructor->isDefaultConstructor() && !P.Is->Folded;
  if (IsDefault && (P.Is->IsArray || (P.Is->Model && !P.Is->HasState))) {
    Call By;
    By.Loc = At;
    return construct(&P, P.Is->Type, {}, By);
  }
  const auto *Definition = cast_or_null<CXXConstructorDecl>(Constructor->getDefinition());
  if (!IsDefault || !Definition || !Definition->isDefaulted() || P.Parts.empty() ||
      Definition->getNumCtorInitializers() == 0)
    return Own.bear(P, P.Is->Model && !P.Is->HasState ? Birth::Unknown : Birth::Live, At);

  // Nobody wrote this constructor, so its initialisers are its signature.
  {
    llvm::SaveAndRestore<Place *> NoThis(This, nullptr);
    lowerInitializers(Definition, &P, false);
  }
  SiteId Born = Code.site({Site::Kind::Born, At, &P});
  Code.set(P.State, flow::own::Live, Born);
  for (Place *Part : P.Parts)
    if (const CXXRecordDecl *Class = Part->Is->asClass();
        Class && Class->hasTrivialDefaultConstructor())
      Own.bear(*Part, Birth::Live, At);
}

/// The bases and fields of an aggregate, in the order of its initialisers.
static SmallVector<const Decl *> membersOf(const RecordDecl *Record) {
  SmallVector<const Decl *> Members;
  if (const auto *Class = dyn_cast<CXXRecordDecl>(Record))
    for (const CXXBaseSpecifier &Base : Class->bases())
      Members.push_back(Base.getType()->getAsRecordDecl());
  for (const FieldDecl *Field : Record->fields())
    if (!Field->isUnnamedBitField())
      Members.push_back(Field);
  return Members;
}

Value Lowerer::evalAggregate(const Expr *E, ArrayRef<Expr *> Inits, const Expr *Filler) {
  if (E->getType()->isScalarType())
    return Value::of(Number::constant(0));
  const Shape *Is = Types.of(E->getType());
  Loc At = E->getExprLoc();
  std::vector<Operand> Given;
  for (const Expr *Init : Inits)
    Given.push_back(Init ? initializer(Init) : Operand());
  while (Filler && Is && Is->IsArray && !Is->Model && Given.size() < Is->Parts.size())
    Given.push_back(initializer(Filler));
  if (!Is || Is->Folded) {
    const RecordDecl *Record = E->getType()->getAsRecordDecl();
    SmallVector<const Decl *> Members =
        Record && !Record->isUnion() ? membersOf(Record) : SmallVector<const Decl *>();
    for (auto [Index, One] : llvm::enumerate(Given))
      storeInField(One,
                   Index < Members.size() ? dyn_cast_or_null<FieldDecl>(Members[Index]) : nullptr);
    return {};
  }

  Place &P = temporary(*Is, At);
  Call By;
  By.Loc = At;
  if (Is->Model && Given.size() == 1 && Given.front().Type->isArrayType()) {
    transfer(P, Given.front());
  } else if (Is->IsArray || Is->Model || Given.empty()) {
    construct(&P, Is->Type, Given, By);
  } else {
    Own.bear(P, Birth::Live, At);
    for (auto [Member, One] : llvm::zip(membersOf(E->getType()->getAsRecordDecl()), Given)) {
      const Decl *Wanted = Member;
      auto *Part = llvm::find_if(
          P.Parts, [&](Place *Inner) { return Is->Parts[Inner->Index].Declaration == Wanted; });
      Part == P.Parts.end() ? storeInField(One, dyn_cast_or_null<FieldDecl>(Member))
                            : transfer(**Part, One);
      // A plain base, such as `rask::Tracked`, can say that the whole starts out empty.
      const auto *Built =
          One.Source ? dyn_cast<CXXConstructExpr>(One.Source->IgnoreImplicit()) : nullptr;
      if (Part == P.Parts.end() && Built && !isa<FieldDecl>(Member) &&
          marksOf(Built->getConstructor()).has(Mark::Empty))
        Code.map(P.State, flow::own::Live, flow::own::Empty);
    }
  }
  return Value::at(&P, true);
}

Value Lowerer::evalNew(const CXXNewExpr *E) {
  bool IsAdopted = E == Adopted && !E->isArray();
  for (const Expr *Placement : E->placement_arguments())
    escape(eval(Placement), Placement->getExprLoc());
  eval(E->getArraySize().value_or(nullptr));
  raiseFromCall(E->getOperatorNew(), nullptr, E->getExprLoc(), Cleanups.size());
  Operand Made = E->hasInitializer() ? initializer(E->getInitializer()) : Operand();

  Value Result = Value::of(E->shouldNullCheckAllocation() ? Number() : Number::nonNull());
  Result.IsAddress = true;
  if (IsAdopted && Made.V.shape() && !Made.V.shape()->Trusted) {
    Result.Where = Made.V.Where;
    Result.Movable = true;
    return Result;
  }
  store(Made);
  if (const Shape *Is = Types.strict(E->getAllocatedType())) {
    Place &P = Own.create(*Is, Place::Origin::Local, E->getExprLoc());
    Own.bear(P, Birth::Excused, P.Loc);
    if (!StorageReported)
      Code.report({Site::Kind::Storage, P.Loc, &P, "new"});
    Result.Where = &P;
  }
  return Result;
}

void Lowerer::reportCopy(const Operand &Copied) {
  Place *Source = Copied.V.Where.any();
  if (!Source)
    return;
  Own.use(Copied.V.Where, Copied.Loc);
  if (Source->Is->Trusted)
    return;
  Code.report({Site::Kind::Copy, Copied.Loc, Source, "", InCapture ? nullptr : Copied.Source});
  Own.excuse(Copied.V.Where);
}

void Lowerer::transfer(Place &To, const Operand &From) {
  const Ref &Source = From.V.Where;
  if (To.Is->IsHandle)
    return transferHandle(To, From);
  if (!From.V.shape()) {
    Own.bear(To, To.Is->IsArray && To.Is->Trusted ? Birth::Unowned : Birth::Unknown, From.Loc);
  } else if (!From.V.Movable) {
    reportCopy(From);
    Own.bear(To, To.Is->Trusted ? Birth::Live : Birth::Excused, From.Loc);
  } else {
    if (auto Moved = Guards.find(Source.only()); Moved != Guards.end()) {
      GuardBody Same = Moved->second;
      Guards[&To] = Same;
    }
    Own.move(To, Source, From.Loc);
  }
}

bool Lowerer::assign(const Operand &Target, Loc At, Loss How,
                     llvm::function_ref<void(Place &)> Fill) {
  const Shape *Is = shapeOf(Target);
  if (!Is)
    return false;
  // The new value is complete before the old one goes, as in `f = reopen(std::move(f))`.
  Place &New = Own.create(*Is, Place::Origin::Temporary, At);
  Fill(New);
  Own.change(Target.V.Where, At, [&](Place &P) { Own.replace(P, New, How, At); });
  Own.vacate(New);
  return true;
}

void Lowerer::consume(const Operand &Given) {
  Place *Only = Given.V.Where.only();
  // Whoever gets a guard runs its body at some unknown time.
  if (auto Guard = Guards.find(Only); Guard != Guards.end())
    if (const CXXRecordDecl *Body = Guard->second.Body.V.Closure)
      borrowClosure(Body, Given.Loc);
  // They take it to be armed, so a dismissed one would lose what its body owns.
  if (Only && Only->Is->Is == Shape::Kind::Guard && !Only->Parts.empty())
    Code.either([&] { Code.assume(Only->Case, Armed); },
                [&] {
                  Code.assume(Only->Case, Disarmed);
                  Own.checkOwesNothing(*Only, Loss::Discard, Given.Loc);
                });
  Own.consume(Given.V.Where, Given.Loc);
}

void Lowerer::store(const Operand &Given) {
  const Shape *Is = Given.V.shape();
  if (Is && Given.V.Movable && !(Is->IsHandle && Is->Trusted))
    consume(Given);
  else if (Given.V.Where && !Given.V.Where.shape()->Trusted)
    Own.use(Given.V.Where, Given.Loc);
  escape(Given.V, Given.Loc);
}

/// A handle that goes into a plain `int` field is only read, so its owner still owes it.
void Lowerer::storeInField(const Operand &Given, const FieldDecl *Field) {
  Operand Stored = Given;
  if (Field && Facts::isScalar(Field->getType()) && !Types.of(Field->getType()) &&
      !Field->getType()->getAs<SubstTemplateTypeParmType>())
    Stored.V.Movable = false;
  store(Stored);
}

/// An RAII owner that is copied member by member, which nobody wrote, would end its fields twice.
void Lowerer::checkOwnerCopy(const CXXMethodDecl *Operation, const Operand &Source) {
  const auto *Constructor = dyn_cast<CXXConstructorDecl>(Operation);
  bool Copies =
      Constructor ? Constructor->isCopyConstructor() : Operation->isCopyAssignmentOperator();
  const Shape *Inside = Operation->isDefaulted() && (Copies || Operation->isTrivial())
                            ? Types.insideOf(Operation->getParent())
                            : nullptr;
  if (!Inside || !Inside->Owes)
    return;
  Place &Owner = Own.create(*Inside, Place::Origin::Borrowed, Source.Loc);
  Owner.Spelling = Source.Source;
  Code.report({Site::Kind::Copy, Source.Loc, &Owner});
}

void Lowerer::escape(const Value &V, Loc At) {
  exposeVariable(V, At);
  if (const Shape *Is = V.Where.shape(); Is && Is->Trusted) {
    Own.trust(V.Where);
    // Through its address, a variable can be given another handle.
    if (V.IsAddress)
      Own.select(V.Where, [&](const Ref::Target &T) {
        if (T.Where)
          Own.bear(*T.Where, Birth::Unowned, At);
      });
  }
  if (V.Closure)
    borrowClosure(V.Closure, At);
  if (V.Function && marksChangeRoles(V.Function))
    Code.report({Site::Kind::Incomplete, At, nullptr,
                 "calls through this pointer, which does not carry the function's marks"});
  for (const Operand &Reference : V.Tied)
    escape(Reference.V, At);
}

} // namespace rask
