#include "diagnose/Declarations.h"
#include "diagnose/Wording.h"
#include "types/Signature.h"

using namespace clang;

namespace rask {

constexpr Mark RoleMarks[] = {Mark::Consumes, Mark::TryConsumes, Mark::Acquires, Mark::TestsLive};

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

static QualType classOf(const CXXMethodDecl *Method) {
  return Method->getASTContext().getTypeDeclType(cast<TypeDecl>(Method->getParent()));
}

// Each of these returns what is wrong with a mark, or nothing.

static StringRef problemOnParameter(Mark Is, const ParmVarDecl *Parameter, Contract &Rules) {
  QualType Type = Parameter->getType(), Target = Type->getPointeeType();
  const auto *Function = dyn_cast<FunctionDecl>(Parameter->getDeclContext());
  if (Is == Mark::TryConsumes && Function && !returnsBool(Function))
    return "needs a function that returns 'bool'";
  if (Type->isDependentType())
    return "";
  bool MayBeHandle =
      Rules.Models.models().definesHandles() && Type.getNonReferenceType()->isScalarType();
  if (!MayBeHandle && !Rules.Types.of(Type) && (Target.isNull() || !mayBeLinear(Target, Rules)))
    return "needs a parameter of a linear or affine type";
  if (Is == Mark::Acquires && (Target.isNull() || Target.isConstQualified()))
    return "needs a reference or pointer that is not const";
  if (Is == Mark::TryConsumes && Type->isRecordType())
    return "cannot hand back a parameter that is passed by value";
  return "";
}

static StringRef problemOnMember(Mark Is, const Decl *D, Contract &Rules) {
  const auto *Method = dyn_cast<CXXMethodDecl>(D);
  if (!Method || Method->isStatic() || isa<CXXConstructorDecl, CXXDestructorDecl>(Method))
    return Is == Mark::TestsLive ? "applies to a non-static member function"
                                 : "applies to a non-static member function or a parameter";
  if ((Is == Mark::TestsLive || Is == Mark::TryConsumes) && !returnsBool(Method))
    return "needs a function that returns 'bool'";
  // A plain base can supply the test to the linear classes that derive from it.
  if (Is != Mark::TestsLive && !Method->getParent()->getTemplateInstantiationPattern() &&
      !mayBeLinear(classOf(Method), Rules))
    return "needs a class that is linear or affine";
  return "";
}

static StringRef problemWith(Mark Is, const Decl *D, Contract &Rules) {
  Marks All = marksOf(D);
  const auto *Function = dyn_cast<FunctionDecl>(D);
  switch (Is) {
  case Mark::Linear:
  case Mark::Affine:
    if (!isa<TagDecl, TypedefNameDecl>(D))
      return "applies to a class, an enum or a type alias";
    return Is == Mark::Affine && All.has(Mark::Linear) ? "contradicts 'rask::linear'" : "";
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
    if (const auto *Parameter = dyn_cast<ParmVarDecl>(D); Parameter && Is != Mark::TestsLive)
      return problemOnParameter(Is, Parameter, Rules);
    return problemOnMember(Is, D, Rules);
  }
}

static void checkPlacement(const Decl *D, Contract &Rules, std::vector<Finding> &Findings) {
  if (!D->hasAttrs())
    return;
  for (const WrittenMark &Written : writtenMarks(D))
    if (StringRef Problem = Written.Inherited ? "" : problemWith(Written.Is, D, Rules);
        !Problem.empty())
      Findings.push_back(Wording(Rules.Context)
                             .finding(FindingId::Annotation, Written.Loc,
                                      quoted(spelling(Written.Is)) + " " + Problem.str(), D));
}

/// A mark that one of the two has and the other lacks.
static std::optional<Mark> difference(Marks A, Marks B) {
  const auto *It = llvm::find_if(RoleMarks, [&](Mark M) { return A.has(M) != B.has(M); });
  return It == std::end(RoleMarks) ? std::nullopt : std::optional(*It);
}

static void checkOverride(const CXXMethodDecl *Method, const CXXMethodDecl *Base, Contract &Rules,
                          std::vector<Finding> &Findings) {
  Marks Ours = marksOf(Method);
  std::optional<Mark> Differs = difference(Ours, marksOf(Base));
  std::string Where;
  for (unsigned I = 0; !Differs && I < Method->getNumParams(); ++I) {
    Ours = marksOfParameter(Method, I);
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
