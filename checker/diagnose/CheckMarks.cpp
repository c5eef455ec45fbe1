#include "diagnose/Declarations.h"
#include "diagnose/Wording.h"
#include "types/Signature.h"

using namespace clang;

namespace rask {

constexpr Mark RoleMarks[] = {Mark::Consumes,  Mark::TryConsumes, Mark::Acquires, Mark::TryAcquires,
                              Mark::TestsLive, Mark::AnyState,    Mark::CallsOnce};

/// Whether a type is linear, or may be for all that this unit shows.
static bool mayBeLinear(QualType Type, Contract &Rules) {
  const auto *Class = Type->getAsCXXRecordDecl();
  return Type->isDependentType() || Type->isUndeducedType() || Rules.Types.of(Type) ||
         (Class &&
          (!Class->hasDefinition() || Rules.Types.insideOf(Class) || Rules.Models.of(Class)));
}

static bool returnsBool(const FunctionDecl *Function) {
  QualType Type = Function->getReturnType();
  return Type->isBooleanType() || Type->isDependentType() || Type->isUndeducedType();
}

/// What is wrong with the result of a function whose mark depends on whether it succeeds.
static StringRef problemWithSuccess(const WrittenMark &Written, const FunctionDecl *Function,
                                    Contract &Rules) {
  QualType Type = Function->getReturnType();
  if (!Written.Text.empty() && !parseRange(Written.Text))
    return "takes the results that stand for success, such as \"0\", \"0..\" or \"!=0\"";
  if (Type->isDependentType() || Type->isUndeducedType())
    return "";
  bool IsInteger = Type->isIntegralOrEnumerationType() && !Type->isBooleanType();
  if (IsInteger || !Written.Text.empty())
    return !Type->isIntegralOrEnumerationType()
               ? "can name results only for a function that returns an integer"
           : Written.Text.empty() ? "needs the results that stand for success, as in (\"0\")"
                                  : "";
  const CXXRecordDecl *Class = Type->getAsCXXRecordDecl();
  const TypeModel *Model = Class ? Rules.Models.of(Class) : nullptr;
  bool CanSucceed = Type->isBooleanType() || Type->isPointerType() || okMemberOf(Class) ||
                    (Class && !Class->hasDefinition()) ||
                    (Model && (Model->ValueCase || Model->Is == TypeModel::Kind::ErrorCode));
  return CanSucceed ? ""
                    : "needs a function that returns 'bool', a pointer, an 'optional' or "
                      "'expected', an 'error_code' or an object with 'ok()'";
}

static bool isCallable(QualType Type) {
  Type = Type.getNonReferenceType();
  const CXXRecordDecl *Class = Type->getAsCXXRecordDecl();
  if (!Class || Type->isDependentType())
    return Type->isDependentType() || Type->isFunctionType() || Type->isFunctionPointerType();
  // An alias does not make its class complete.
  return !Class->hasDefinition() || Class->isLambda() || !callOperators(Class).empty() ||
         !Class->lookup(Class->getASTContext().DeclarationNames.getCXXOperatorName(OO_Call))
              .empty();
}

static bool isConditional(Mark Is) { return Is == Mark::TryConsumes || Is == Mark::TryAcquires; }

static QualType classOf(const CXXMethodDecl *Method) {
  return Method->getASTContext().getTypeDeclType(cast<TypeDecl>(Method->getParent()));
}

// Each of these returns what is wrong with a mark, or nothing.

static StringRef problemOnParameter(Mark Is, const ParmVarDecl *Parameter, Contract &Rules) {
  QualType Type = Parameter->getType(), Target = Type->getPointeeType();
  bool Acquires = Is == Mark::Acquires || Is == Mark::TryAcquires;
  // An out-parameter may be a pointer that comes to own the object.
  if (Acquires && !Target.isNull() && Target->isPointerType() && !Target.isConstQualified() &&
      mayBeLinear(Target->getPointeeType(), Rules))
    return "";
  if (Type->isDependentType())
    return "";
  bool MayBeHandle =
      Rules.Models.models().definesHandles() && Type.getNonReferenceType()->isScalarType();
  if (!MayBeHandle && !Rules.Types.of(Type) && (Target.isNull() || !mayBeLinear(Target, Rules)))
    return "needs a parameter of a linear or affine type";
  if (Acquires && (Target.isNull() || Target.isConstQualified()))
    return "needs a reference or pointer that is not const";
  if (Is == Mark::TryConsumes && Type->isRecordType())
    return "cannot hand back a parameter that is passed by value";
  return "";
}

static StringRef problemOnMember(Mark Is, const Decl *D, Contract &Rules) {
  const auto *Method = dyn_cast<CXXMethodDecl>(D);
  if (!Method || Method->isStatic() || isa<CXXConstructorDecl, CXXDestructorDecl>(Method))
    return Is == Mark::TestsLive || Is == Mark::AnyState
               ? "applies to a non-static member function"
               : "applies to a non-static member function or a parameter";
  if (Is == Mark::TestsLive && !returnsBool(Method))
    return "needs a function that returns 'bool'";
  // A plain base can supply the test to the linear classes that derive from it.
  if (Is != Mark::TestsLive && Is != Mark::AnyState &&
      !Method->getParent()->getTemplateInstantiationPattern() &&
      !mayBeLinear(classOf(Method), Rules))
    return "needs a class that is linear or affine";
  return "";
}

static StringRef problemWith(const WrittenMark &Written, const Decl *D, Contract &Rules) {
  Mark Is = Written.Is;
  Marks All = ownMarksOf(D);
  const auto *Function = dyn_cast<FunctionDecl>(D);
  switch (Is) {
  case Mark::Linear:
  case Mark::Affine:
  case Mark::MustUse:
    if (!isa<TagDecl, TypedefNameDecl>(D))
      return "applies to a class, an enum or a type alias";
    if (Is != Mark::Linear && All.has(Mark::Linear))
      return "contradicts 'rask::linear'";
    return Is == Mark::MustUse && All.has(Mark::Affine) ? "contradicts 'rask::affine'" : "";
  case Mark::Fallback:
    if (!isa<CXXDestructorDecl>(D))
      return "applies to the destructor of a linear class";
    return mayBeLinear(classOf(cast<CXXMethodDecl>(D)), Rules) ? ""
                                                               : "needs a class that is linear";
  case Mark::Owner: {
    QualType Type = Function            ? Function->getReturnType()
                    : isa<FieldDecl>(D) ? cast<FieldDecl>(D)->getType()
                                        : QualType();
    if (Type.isNull() ||
        (!Type->isPointerType() && !Type->isDependentType() && !Type->isUndeducedType()))
      return "applies to a function that returns a pointer, or to a field that is one";
    return !Type->isPointerType() || mayBeLinear(Type->getPointeeType(), Rules)
               ? ""
               : "needs a pointer to a linear or affine type";
  }
  case Mark::CallsOnce: {
    const auto *Alias = dyn_cast<TypedefNameDecl>(D);
    if (!Alias && !isa<ParmVarDecl>(D))
      return "applies to a parameter or a type alias";
    if (isTypeMark(All) || All.has(Mark::Consumes) || All.has(Mark::TryConsumes) ||
        All.has(Mark::Acquires) || All.has(Mark::TryAcquires))
      return "contradicts another mark on this declaration";
    return isCallable(Alias ? Alias->getUnderlyingType() : cast<ParmVarDecl>(D)->getType())
               ? ""
               : "needs a type that can be called";
  }
  case Mark::Unchecked:
    return Function ? "" : "applies to a function or a lambda";
  case Mark::Empty: {
    if (!Function)
      return "applies to a constructor or a function";
    const auto *Constructor = dyn_cast<CXXConstructorDecl>(D);
    return mayBeLinear(Constructor ? classOf(Constructor) : Function->getReturnType(), Rules)
               ? ""
               : "needs a result of a linear or affine type";
  }
  default:
    if (auto Earlier =
            llvm::count_if(RoleMarks, [&](Mark Other) { return Other < Is && All.has(Other); }))
      return Earlier == 1 ? "contradicts another mark on this declaration" : "";
    const auto *Parameter =
        Is == Mark::TestsLive || Is == Mark::AnyState ? nullptr : dyn_cast<ParmVarDecl>(D);
    StringRef Problem =
        Parameter ? problemOnParameter(Is, Parameter, Rules) : problemOnMember(Is, D, Rules);
    const auto *Called = Parameter ? dyn_cast<FunctionDecl>(Parameter->getDeclContext()) : Function;
    return Problem.empty() && Called && isConditional(Is)
               ? problemWithSuccess(Written, Called, Rules)
               : Problem;
  }
}

static void checkPlacement(const Decl *D, Contract &Rules, std::vector<Finding> &Findings) {
  if (!D->hasAttrs())
    return;
  for (const WrittenMark &Written : writtenMarks(D))
    if (StringRef Problem = Written.Inherited ? "" : problemWith(Written, D, Rules);
        !Problem.empty())
      Findings.push_back(Wording(Rules.Context)
                             .finding(FindingId::Annotation, Written.Loc,
                                      quoted(spelling(Written.Is)) + " " + Problem.str(), D));
}

/// A mark that one of the two has and the other lacks.
static std::optional<Mark> difference(Marks A, Marks B) {
  for (Mark M : RoleMarks)
    if (A.has(M) != B.has(M))
      return M;
  return A.has(Mark::Owner) != B.has(Mark::Owner) ? std::optional(Mark::Owner) : std::nullopt;
}

static void checkOverride(const CXXMethodDecl *Method, const CXXMethodDecl *Base, Contract &Rules,
                          std::vector<Finding> &Findings) {
  // One with no marks at all takes its base's.
  Marks Any = ownMarksOf(Method).without(Mark::Unchecked);
  for (unsigned I = 0; I < Method->getNumParams(); ++I)
    Any.add(ownMarksOfParameter(Method, I));
  if (Any.empty())
    return;
  Marks Ours = ownMarksOf(Method);
  std::optional<Mark> Differs = difference(Ours, marksOf(Base));
  std::string Where;
  if (!Differs && successOf(Method) != successOf(Base)) {
    Differs = Ours.has(Mark::TryConsumes) ? Mark::TryConsumes : Mark::TryAcquires;
    Where = " for other results";
  }
  for (unsigned I = 0; !Differs && I < Method->getNumParams(); ++I) {
    Ours = ownMarksOfParameter(Method, I);
    Differs = difference(Ours, marksOfParameter(Base, I));
    Where = " on parameter " + std::to_string(I + 1);
  }
  if (!Differs)
    return;
  Wording Words(Rules.Context);
  Finding Made =
      Words.finding(FindingId::Annotation, Method->getLocation(),
                    quoted(Method->getNameAsString()) + (Ours.has(*Differs) ? " has " : " lacks ") +
                        quoted(spelling(*Differs)) + Where + ", unlike the function it overrides",
                    Method);
  Words.addNote(Made, Note::Kind::Advice, Base->getLocation(),
                "a call through the base goes by the marks here; make the two the same");
  Findings.push_back(std::move(Made));
}

void checkMarks(const Decl *D, Contract &Rules, std::vector<Finding> &Findings) {
  const auto *Function = dyn_cast<FunctionDecl>(D);
  if (const auto *Method = dyn_cast<CXXMethodDecl>(D);
      Method && Method->isVirtual() && Method->isFirstDecl())
    for (const CXXMethodDecl *Base : Method->overridden_methods())
      checkOverride(Method, Base, Rules, Findings);
  // A template's marks are checked once, where they are written.
  if (Function && Function->getTemplateInstantiationPattern(/*ForDefinition=*/false))
    return;
  checkPlacement(D, Rules, Findings);
  if (Function)
    for (const ParmVarDecl *Parameter : Function->parameters())
      checkPlacement(Parameter, Rules, Findings);
}

} // namespace rask
