// Builds a modelled wrapper from whatever its constructors, assignments and factories are given:
// another wrapper, a tag such as `std::nullopt`, a value, or the arguments to make one in place.

#include "lower/values/Wrappers.h"
#include "lower/calls/Calls.h"
#include "lower/calls/Library.h"
#include "lower/calls/Overloads.h"
#include "lower/control/Conditions.h"
#include "lower/values/Expressions.h"
#include "lower/values/Owners.h"
#include "lower/values/Storage.h"
#include "lower/values/Transfers.h"

#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

const TypeModel *WrapperLowering::modelOf(QualType Type) {
  const TagDecl *Tag = Type.isNull() ? nullptr : Type->getAsTagDecl();
  return Tag ? Rules.Models.of(Tag) : nullptr;
}

size_t WrapperLowering::partCount(QualType Type) {
  if (const Shape *Is = Types.of(Type); Is && (Is->Model || Is->IsArray))
    return Is->Parts.size();
  const TypeModel *Model = modelOf(Type);
  if (!Model || (Model->Is != TypeModel::Kind::Choice && Model->Is != TypeModel::Kind::Tuple))
    return 0;
  return Model->Parts.empty() ? templateArguments(Type).size() : Model->Parts.size();
}

QualType WrapperLowering::partType(QualType Type, size_t Index) {
  if (Index >= partCount(Type))
    return {};
  if (const Shape *Is = Types.of(Type))
    return Is->Parts[Index].Type;
  const TypeModel &Model = *modelOf(Type);
  SmallVector<TemplateArgument, 4> Arguments = templateArguments(Type);
  size_t At = Model.Parts.empty() ? Index : Model.Parts[Index].Argument.value_or(Arguments.size());
  return At < Arguments.size() && Arguments[At].getKind() == TemplateArgument::Type
             ? Arguments[At].getAsType()
             : QualType();
}

std::optional<size_t> WrapperLowering::partSelectedBy(QualType Type,
                                                      const TemplateArgument &Selector) {
  if (Selector.getKind() == TemplateArgument::Integral)
    return Selector.getAsIntegral().getLimitedValue();
  for (size_t I = 0; Selector.getKind() == TemplateArgument::Type && I < partCount(Type); ++I)
    if (QualType Part = partType(Type, I);
        !Part.isNull() && Context.hasSameUnqualifiedType(Part, Selector.getAsType()))
      return I;
  return std::nullopt;
}

Operand WrapperLowering::partOf(const Operand &Whole, size_t Index) {
  if (Index < Whole.V.Tied.size())
    return Whole.V.Tied[Index];
  const Shape *Is = Whole.V.Where.isVague() ? nullptr : Whole.V.Where.shape();
  Operand Part{{},
               Is && Index < Is->Parts.size() ? Is->Parts[Index].Type : partType(Whole.Type, Index),
               Whole.Loc};
  Ref Where = Whole.V.Where.map(
      [&](Place &P) { return Index < P.Parts.size() ? P.Parts[Index] : nullptr; });
  if (!Where && Whole.V.Where && Whole.V.Where.shape()->Folded)
    Where = Whole.V.Where.vague();
  bool IsReference = !Part.Type.isNull() && Part.Type->isLValueReferenceType();
  if (!Part.Type.isNull())
    Part.Type = Part.Type.getNonReferenceType();
  if (Where.isVague() && !Types.of(Part.Type))
    Where = {};
  Part.V = Value::at(Where, Whole.V.Movable && !IsReference);
  return Part;
}

void WrapperLowering::construct(Place *To, QualType Type, ArrayRef<Operand> From, const Call &By) {
  if (!To)
    return constructInPlace(nullptr, Type, From, By);
  const Shape &Is = *To->Is;
  const Shape *Given = From.size() == 1 ? Transfers.shapeOf(From.front()) : nullptr;
  if (Is.IsHandle) {
    Operand Nothing{Value::of(Number::constant(0)), {}, By.Loc};
    return Transfers.transfer(*To, From.empty() ? Nothing : From.front());
  }
  // Through a base whose consuming members are not virtual, the derived part cannot be ended.
  if (const CXXRecordDecl *Base = Is.asClass();
      Given && Given != &Is && Base && isOrDerivesFrom(Given->Type, Is.Type) &&
      llvm::none_of(consumingMembers(Base),
                    [](const CXXMethodDecl *M) { return M->isVirtual(); }) &&
      !consumingMembers(Base).empty()) {
    Operand Sliced = From.front();
    Sliced.V.Where = Exprs.toBase(Sliced.V.Where, Base);
    return Transfers.transfer(*To, Sliced);
  }
  if (Given && (Given == &Is || isOrDerivesFrom(Given->Type, Is.Type) ||
                (Is.Model && Is.HasState && Given->Model == Is.Model) ||
                (Is.Type.isNull() && Given->Model && Given->HasState)))
    return Transfers.transfer(*To, From.front());
  if (From.size() == 1 && !Given && isOrDerivesFrom(From.front().Type, Is.Type))
    return Transfers.transfer(*To, From.front());
  if (Is.Is == Shape::Kind::Choice)
    return constructChoice(*To, From, By);
  if (!Is.HasState && !Is.IsHolder)
    return constructTuple(*To, From, By);
  constructInPlace(To, Is.Type, From, By);
}

void WrapperLowering::constructCase(Place &To, size_t Case, ArrayRef<Operand> From,
                                    const Call &By) {
  if (Case >= To.Parts.size() || To.Case == None)
    return constructInPlace(&To, {}, From, By);
  construct(To.Parts[Case], To.Is->Parts[Case].Type, From, By);
  Code.set(To.Case, flow::bit(Case));
}

/// Handles a first argument whose type names the case.
bool WrapperLowering::constructTagged(Place &To, ArrayRef<Operand> From, const Call &By) {
  const TypeModel &Model = *To.Is->Model;
  const Operand &First = From.front();
  std::string Tag = modelName(First.Type);
  if (llvm::is_contained(Model.Selectors, Tag))
    if (std::optional<size_t> Case =
            partSelectedBy(To.Is->Type, templateArguments(First.Type).front())) {
      constructCase(To, *Case, From.drop_front(), By);
      return true;
    }
  for (auto [Case, Part] : llvm::enumerate(Model.Parts)) {
    if (!llvm::is_contained(Part.Tags, Tag))
      continue;
    const TypeModel *Carrier = modelOf(First.Type);
    if (Part.Type == Tag)
      constructCase(To, Case, First, By);
    else if (Carrier && Carrier->Is == TypeModel::Kind::Tuple)
      constructCase(To, Case, partOf(First, 0), By);
    else
      constructCase(To, Case, From.drop_front(), By);
    return true;
  }
  return false;
}

void WrapperLowering::convertChoice(Place &To, const Operand &From, const Call &By) {
  Place *Source = From.V.Where.only();
  if (!Source || Source->Parts.size() != To.Parts.size())
    return constructInPlace(&To, {}, From, By);
  Code.fork(To.Parts.size(), [&](size_t Case) {
    Own.assumeCase(*Source, flow::bit(Case));
    constructCase(To, Case, partOf(From, Case), By);
  });
  if (std::optional<unsigned> Left = Source->Is->Model->MovedCase)
    Code.set(Source->Case, flow::bit(*Left));
}

static bool hasConvertingConstructor(const CXXRecordDecl *Class) {
  return Class && llvm::any_of(Class->ctors(), [](const CXXConstructorDecl *C) {
           return C->isConvertingConstructor(false) && C->getNumParams() > 0 &&
                  !C->isCopyOrMoveConstructor();
         });
}

void WrapperLowering::constructChoice(Place &To, ArrayRef<Operand> From, const Call &By) {
  const TypeModel &Model = *To.Is->Model;
  if (From.empty())
    return Model.DefaultCase ? constructCase(To, *Model.DefaultCase, {}, By)
                             : Own.initialize(To, InitialState::Unknown, By.Loc);
  if (constructTagged(To, From, By))
    return;
  const Operand &First = From.front();
  if (Model.OwnsPointer && !First.Type.isNull() &&
      (First.Type->isPointerType() || First.V.Num.isConstant())) {
    Memory.escape(First.V.Num, First.Loc);
    if (Owners.pointsToOwned(First.V) && To.Parts[*Model.ValueCase])
      return Code.fork(2, [&](size_t IsNull) {
        Conds.assumeValue(First.V, IsNull ? !Test{First.V.Num} : Test{First.V.Num});
        if (IsNull)
          return constructChoice(To, {}, By);
        Owners.fill(*To.Parts[*Model.ValueCase], First);
        Code.set(To.Case, flow::bit(*Model.ValueCase));
      });
    Own.trust(First.V.Where, First.Loc);
    return First.V.Num.isConstant()
               ? constructChoice(To, {}, By)
               : Own.initialize(
                     To, Own.goesByBodies(To.Is) ? InitialState::Unowned : InitialState::Unknown,
                     By.Loc);
  }

  const Shape *Given = Transfers.shapeOf(First);
  if (Model.ValueCase && isOrDerivesFrom(First.Type, To.Is->Parts[*Model.ValueCase].Type))
    return constructCase(To, *Model.ValueCase, From, By);
  if (const TypeModel *Other = modelOf(First.Type);
      Other && Other->Is == TypeModel::Kind::Choice && Model.ValueCase && From.size() == 1 &&
      (Other == &Model || modelOf(To.Is->Parts[*Model.ValueCase].Type) != Other) &&
      Other->Name == Model.Name)
    return convertChoice(To, First, By);
  if (Model.ValueCase)
    return constructCase(To, *Model.ValueCase, From, By);

  // A variant: the case of that very type, or else one that can be converted to.
  Mask Plain = 0;
  bool MayConvert = Given != nullptr;
  for (auto [Case, Part] : llvm::enumerate(To.Is->Parts)) {
    if (isOrDerivesFrom(First.Type, Part.Type))
      return constructCase(To, Case, From, By);
    Plain |= Part.Inner ? 0 : flow::bit(Case);
    MayConvert |= Part.Inner && hasConvertingConstructor(definitionOf(Part.Inner->Type));
  }
  if (MayConvert || !Plain)
    return constructInPlace(&To, {}, From, By);
  constructInPlace(nullptr, {}, From, By);
  Code.set(To.Case, Plain);
}

void WrapperLowering::constructTuple(Place &To, ArrayRef<Operand> From, const Call &By) {
  size_t Count = To.Parts.size();
  bool FromTuple =
      From.size() == 1 && Count > 0 && partCount(From.front().Type) == Count &&
      (modelOf(From.front().Type) ? modelOf(From.front().Type)->Is != TypeModel::Kind::Choice
                                  : From.front().Type->isArrayType()) &&
      !isOrDerivesFrom(From.front().Type, To.Is->Parts.front().Type);
  if (!FromTuple && !From.empty() && From.size() != Count)
    return constructInPlace(&To, {}, From, By);
  for (size_t I = 0; I < Count; ++I) {
    QualType Type = To.Is->Parts[I].Type;
    if (From.empty())
      construct(To.Parts[I], Type, {}, By);
    else
      construct(To.Parts[I], Type, FromTuple ? partOf(From.front(), I) : From[I], By);
  }
}

static SmallVector<const FunctionDecl *> constructorsOf(const CXXRecordDecl *Class) {
  SmallVector<const FunctionDecl *> All;
  for (const Decl *D : Class->decls()) {
    if (const auto *Template = dyn_cast<FunctionTemplateDecl>(D);
        Template && isa<CXXConstructorDecl>(Template->getTemplatedDecl()))
      llvm::append_range(All, Template->specializations());
    else if (const auto *Constructor = dyn_cast<CXXConstructorDecl>(D))
      All.push_back(Constructor);
  }
  return All;
}

/// A wrapper that holds nothing linear can still be made from something that is, as
/// `pair<Owner, int>` is from a file. Passes each argument on to the part that it builds.
bool WrapperLowering::constructUnfollowed(QualType Type, const TypeModel &Model,
                                          ArrayRef<Operand> From, const Call &By) {
  size_t Count = partCount(Type);
  const TypeModel *Source =
      From.size() == 1 && From.front().V.shape() ? modelOf(From.front().Type) : nullptr;
  if (Source && Source->Is == Model.Is && partCount(From.front().Type) == Count &&
      !Types.of(Type)) {
    for (size_t I = 0; I < Count; ++I)
      constructInPlace(nullptr, partType(Type, I), partOf(From.front(), I), By);
  } else if (Model.Is == TypeModel::Kind::Tuple && From.size() == Count) {
    for (size_t I = 0; I < Count; ++I)
      constructInPlace(nullptr, partType(Type, I), From[I], By);
  } else if (Model.ValueCase && !From.empty() && !Types.of(Type)) {
    bool IsTagged =
        llvm::is_contained(Model.Parts[*Model.ValueCase].Tags, modelName(From.front().Type));
    constructInPlace(nullptr, partType(Type, *Model.ValueCase), From.drop_front(IsTagged), By);
  } else if (Model.Is == TypeModel::Kind::Choice) {
    constructInPlace(nullptr, {}, From, By);
  } else {
    return false;
  }
  return true;
}

/// Makes a `Type` that is not followed part by part. `To` is null if it is not followed at all.
void WrapperLowering::constructInPlace(Place *To, QualType Type, ArrayRef<Operand> From,
                                       const Call &By) {
  if (!Type.isNull() && Type->isReferenceType()) {
    for (const Operand &Referred : From) {
      Own.use(Referred.V.Where, Referred.Loc);
      Transfers.escape(Referred.V, Referred.Loc);
    }
    return;
  }
  const TypeModel *Model = modelOf(Type);
  if (Model && Model->OwnsPointer && From.size() == 1)
    Storage.checkDeleter(Type, From.front());
  if (!To && Model && constructUnfollowed(Type, *Model, From, By))
    return;

  const CXXRecordDecl *Class = definitionOf(Type);
  if (Memory.enabled() && From.size() == 1 && isStringClass(Type) && !From.front().Type.isNull() &&
      isWritableText(From.front().Type))
    return Memory.use(From.front().V.Num, From.front().Loc, From.front().Source);
  bool Matters = To || llvm::any_of(From, [](const Operand &A) { return bool(A.V.Where); });
  Call C;
  // The model of a constructor cannot build its object by calling itself.
  bool IsOwnModel = By.Model && isa_and_nonnull<CXXConstructorDecl>(By.Callee) &&
                    cast<CXXConstructorDecl>(By.Callee)->getParent() == Class;
  if (Matters && Class && !IsOwnModel && (!Model || Model->Is == TypeModel::Kind::Linear) &&
      !Class->isLambda())
    C.Callee = pickOverload(constructorsOf(Class), From);
  if (C.Callee && !cast<CXXConstructorDecl>(C.Callee)->isCopyOrMoveConstructor()) {
    C.Loc = By.Loc;
    C.Result = Type;
    C.Arguments = From;
    Operand Made{Calls.perform(C), Type, By.Loc};
    return To ? Transfers.transfer(*To, Made) : Transfers.store(Made);
  }

  for (const Operand &Given : From) {
    const Shape *Is = Transfers.shapeOf(Given);
    // An aggregate of the user's is checked where it is declared. Nothing else is known to keep it.
    bool IsKept = To || !Class || Types.of(Type) ||
                  (Class->isAggregate() && !Rules.isInSystemHeader(Class) && Types.insideOf(Class));
    if (!IsKept && Types.strict(Is) && Given.V.Movable && !Library.StorageReported && By.Callee)
      Code.report({Site::Kind::Storage, Given.Loc, Given.V.Where.any(), "", nullptr, By.Callee});
    // What is copied into a wrapper cannot be changed through it.
    Operand Copied = Given;
    if (Is && Class && !Given.V.Movable && isOrDerivesFrom(Given.Type, Type))
      Transfers.copy(nullptr, Given);
    if (Is && Is->IsHandle && !Type.isNull() && Facts::isScalar(Type) && !Types.of(Type))
      Copied.V.Movable = false;
    if (!Copied.V.IsAddress)
      Copied.V.Variable = nullptr;
    Transfers.store(Copied);
  }
  if (To)
    Own.initialize(*To,
                   To->Is->HasState && !Type.isNull() ? InitialState::Live : InitialState::Unknown,
                   By.Loc);
}

} // namespace rask
