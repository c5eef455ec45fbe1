// Finds the operands that the paths of an effect name.

#include "lower/calls/Calls.h"
#include "lower/calls/SummaryRunner.h"
#include "lower/control/Scopes.h"
#include "lower/values/Expressions.h"
#include "lower/values/Paths.h"
#include "lower/values/Variables.h"
#include "lower/values/Wrappers.h"

#include "clang/AST/DeclTemplate.h"

using namespace clang;

namespace rask {

const Shape *SummaryRunner::handle(const Effect &E) {
  return E.Handle.empty() ? nullptr : Types.of(*Rules.Models.models().handle(E.Handle));
}

QualType SummaryRunner::elementType() {
  SmallVector<TemplateArgument, 4> Arguments;
  if (C.Object && !C.Object->Type.isNull())
    Arguments = templateArguments(C.Object->Type);
  bool IsType = !Arguments.empty() && Arguments.front().getKind() == TemplateArgument::Type;
  return IsType ? Arguments.front().getAsType() : QualType();
}

Operand SummaryRunner::root(const AccessPath &Path, unsigned Index, bool Makes) {
  bool IsNewObject =
      Path.From == Root::This && !C.Object && isa_and_nonnull<CXXConstructorDecl>(C.Callee);
  if (Path.From == Root::Result || IsNewObject)
    return {Value::at(Made, true), C.Result, C.Loc};
  if (Path.From == Root::This && C.Object) {
    Operand Object = *C.Object;
    Object.V.Where = Calls.objectOf(C);
    Object.Loc = C.Loc;
    if (Place *P = Object.V.Where.any(); P && !Object.V.Where.isVague() && !P->Is->Type.isNull())
      Object.Type = P->Is->Type;
    return Object;
  }
  if (Path.From == Root::Stored)
    return {Value::at(Paths.borrow(Types.of(elementType()), 0, nullptr, C.Loc), false),
            elementType(), C.Loc};
  if (Path.From == Root::Element) {
    Operand Item{Value::at({}, true), elementType(), C.Loc};
    if (const Shape *Is = Makes ? Types.of(Item.Type) : nullptr) {
      Item.V = Value::at(&Scopes.temporary(*Is, C.Loc), true);
      Own.initialize(*Item.V.Where.only(), InitialState::Unknown, C.Loc);
    }
    return Item;
  }
  bool IsArgument = Path.From == Root::Argument || Path.From == Root::Arguments;
  return IsArgument && Index < C.Arguments.size() ? C.Arguments[Index] : Operand{{}, {}, C.Loc};
}

std::optional<size_t> SummaryRunner::indexOf(const AccessPath::Step &Step, QualType Whole) {
  if (Step.By == AccessPath::Step::Kind::Index)
    return Step.Index;
  if (const TemplateArgumentList *Explicit = C.Callee->getTemplateSpecializationArgs();
      Explicit && Explicit->size() > 0 && Step.By == AccessPath::Step::Kind::TemplateArgument)
    return Wrappers.partSelectedBy(Whole, Explicit->get(0));
  if (Step.Name == "last" && Wrappers.partCount(Whole) > 0)
    return Wrappers.partCount(Whole) - 1;
  if (const TypeModel *Model = Wrappers.modelOf(Whole))
    for (auto [Index, Part] : llvm::enumerate(Model->Parts))
      if (Part.Name == Step.Name)
        return Index;
  return std::nullopt;
}

Operand SummaryRunner::object(Operand Given) {
  if (!Given.Type.isNull() && Given.Type->isPointerType() && !Given.V.shape()) {
    Value Target = Exprs.dereference(Given);
    Target.Variable = Given.V.Variable;
    Target.IsPart = Given.V.IsPart;
    return {Target, Given.Type->getPointeeType(), Given.Loc};
  }
  return Given;
}

SummaryRunner::Located SummaryRunner::locate(const AccessPath &Path, unsigned Index) {
  Located At{root(Path, Index), std::nullopt, 0, Path.From == Root::Result};
  for (const AccessPath::Step &Step : Path.Steps) {
    if (Step.By == AccessPath::Step::Kind::Each)
      break;
    Operand Whole = object(At.It);
    if (Step.By == AccessPath::Step::Kind::Target) {
      At.It = Whole;
      continue;
    }
    const Shape *Is = Whole.V.Where.shape();
    const TypeModel *Model = Wrappers.modelOf(Whole.Type);
    bool IsChoice = Model && Model->Is == TypeModel::Kind::Choice;
    if (Place *First = Whole.V.Where.only();
        First && Is->IsHandle && First->Parent && First->Index == 0)
      Whole.V.Where = First->Parent;

    else if (!IsChoice && (!Is || !Is->IsHandle))
      Vars.exposeVariable(Whole.V, C.Loc);
    std::optional<size_t> Part = indexOf(Step, Whole.Type);
    if (Step.By == AccessPath::Step::Kind::ArgumentValue && Step.Index < C.Arguments.size())
      At.It = {Value::at(Exprs.element(Whole.V.Where, C.Arguments[Step.Index]), Whole.V.Movable),
               Wrappers.partType(Whole.Type, 0), C.Loc};
    else
      At.It = Part ? Wrappers.partOf(Whole, *Part)
                   : Operand{Value::at(Whole.V.Where.vague(), false), {}, C.Loc};
    At.Whole = Part && (Is ? Is->Is == Shape::Kind::Choice : IsChoice) ? std::optional(Whole)
                                                                       : std::nullopt;
    At.Case = Part.value_or(0);
  }
  return At;
}

std::vector<Operand> SummaryRunner::operands(ArrayRef<AccessPath> Paths) {
  std::vector<Operand> All;
  for (const AccessPath &Path : Paths) {
    size_t End = Path.From == Root::Arguments ? C.Arguments.size() : Path.Index + 1;
    for (unsigned I = Path.Index; I < End; ++I) {
      Operand One = locate(Path, I).It;
      if (!One.Type.isNull() && One.Type->isVoidType())
        continue;
      if (Path.Steps.empty() || Path.Steps.back().By != AccessPath::Step::Kind::Each)
        All.push_back(One);
      else
        for (size_t Part = 0; Part < Wrappers.partCount(One.Type); ++Part)
          All.push_back(Wrappers.partOf(One, Part));
    }
  }
  return All;
}

} // namespace rask
