#include "mend/Suggest.h"

#include "diagnose/Wording.h"
#include "types/Signature.h"

#include "clang/Lex/Lexer.h"

using namespace clang;

namespace rask {

using Verb = Effect::Verb;
using flow::Range;

bool isMarkedLinear(const Shape *Is) {
  return Is && Is->HasState && !Is->Model && !Is->IsMustUse && !Is->IsCallback;
}

std::optional<std::string> successText(const FunctionDecl *Function, Range Success,
                                       Contract &Rules) {
  QualType Type = Function->getReturnType();
  if (Type->isBooleanType() || Type->isPointerType())
    return Success.contains(0) ? std::nullopt : std::optional<std::string>("");
  if (Type->isIntegralOrEnumerationType())
    return toString(Success);
  // The number that stands for an object is 0 on success.
  const CXXRecordDecl *Class = Type->getAsCXXRecordDecl();
  const TypeModel *Model = Class ? Rules.Models.of(Class) : nullptr;
  bool ShowsSuccess = okMemberOf(Class) || (Model && Model->Is == TypeModel::Kind::ErrorCode);
  return ShowsSuccess && Success == Range::only(0) ? std::optional<std::string>("") : std::nullopt;
}

static const DeclaratorDecl *declarationForCallers(const DeclaratorDecl *On, Mark Is) {
  const auto *Parameter = dyn_cast<ParmVarDecl>(On);
  const auto *Function =
      Parameter ? cast<FunctionDecl>(On->getDeclContext()) : dyn_cast<FunctionDecl>(On);
  if (!Function)
    return On;
  // An override inherits every mark but this one.
  while (Is != Mark::Unchecked && isa<CXXMethodDecl>(Function) &&
         cast<CXXMethodDecl>(Function)->size_overridden_methods())
    Function = *cast<CXXMethodDecl>(Function)->begin_overridden_methods();
  Function = Function->getFirstDecl();
  if (!Parameter)
    return Function;
  unsigned Index = Parameter->getFunctionScopeIndex();
  return Index < Function->getNumParams() ? Function->getParamDecl(Index) : nullptr;
}

void suggest(const DeclaratorDecl *On, Mark Is, StringRef Text, const std::string &Because,
             Contract &Rules, std::vector<Finding> &Into) {
  const DeclaratorDecl *Seen = declarationForCallers(On, Is);
  if (!Seen || Rules.isInSystemHeader(Seen))
    return;
  std::string Macro =
      "RASK_" + spelling(Is).drop_front(MarkScope.size()).upper() + (Text.empty() ? "" : "_IF");
  std::string Argument = Text.empty() ? "" : "(\"" + Text.str() + "\")";
  const SourceManager &Sources = Rules.Context.getSourceManager();
  SourceLocation At = Seen->getInnerLocStart();
  StringRef File = Sources.getBufferData(Sources.getFileID(Sources.getExpansionLoc(At)));
  std::string Written =
      Rules.Context.Idents.get(Macro).hasMacroDefinition() && !File.contains("[[rask::")
          ? Macro + Argument
          : "[[" + spelling(Is).str() + Argument + "]]";

  const auto *Owner = isa<ParmVarDecl>(Seen) ? cast<Decl>(Seen->getDeclContext()) : Seen;
  Finding &Made = Into.emplace_back(Wording(Rules.Context)
                                        .finding(FindingId::Suggest, Seen->getLocation(),
                                                 Because + "; mark it " + Written, Owner));
  Made.Variable = On->getNameAsString();
  Made.FixTitle = "mark it " + Written;
  // In `File *a, *b;` a mark in front would be on both.
  bool IsShared =
      isa<FieldDecl>(Seen) &&
      llvm::any_of(cast<FieldDecl>(Seen)->getParent()->fields(), [&](const FieldDecl *Other) {
        return Other != Seen && Other->getBeginLoc() == Seen->getBeginLoc();
      });
  if (!IsShared && Seen->getLocation().isFileID() &&
      (At.isFileID() ||
       Lexer::isAtStartOfMacroExpansion(At, Sources, Rules.Context.getLangOpts(), &At)))
    Made.Fixes = {FixItHint::CreateInsertion(At, Written + " ")};
}

namespace {

/// What one outcome does with an operand.
enum class Fate { Kept, Consumed, Filled, NotThere, Unknown };

/// An operand of the function that no mark speaks for yet.
struct Operand {
  AccessPath Path;
  const DeclaratorDecl *Declaration;
  bool IsPointer, IsHandle;
};

Fate fateIn(const Summary &Does, const Outcome &One, const Operand &Given) {
  Fate Met = Fate::Kept;
  for (const Effect &E : llvm::concat<const Effect>(Does.Effects, One.Effects)) {
    if (E.Operands.empty() || E.Operands.front() != Given.Path)
      continue;
    if (E.Does == Verb::Consume || E.Does == Verb::Settle)
      Met = Fate::Consumed;
    else if (E.Does == Verb::Refill || E.Does == Verb::Acquire)
      Met = Fate::Filled;
    else if (E.Does == Verb::Clear)
      Met = Fate::NotThere;
    else if (Met == Fate::Kept && E.Does == Verb::Trust)
      Met = Fate::Unknown;
  }
  // A null pointer and a negative handle owe nothing.
  bool IsNothing = llvm::any_of(One.Needs, [&](const Precondition &Need) {
    return Need.Of == Given.Path && !Need.Bits &&
           ((Given.IsPointer && !Need.In.overlaps({1, Range::Max})) ||
            (Given.IsHandle && !Need.In.overlaps({0, Range::Max})));
  });
  return Met == Fate::Kept && IsNothing ? Fate::NotThere : Met;
}

bool consumesAnywhere(const Lowered &Code, const Operand &Given) {
  return llvm::any_of(Code.Sites, [&](const Site &At) {
    return At.Is == Site::Kind::Consumed && At.Subject && !At.Subject->mostDerived().Parent &&
           At.Subject->root().Declaration == Given.Declaration;
  });
}

void suggestFor(const Operand &Given, const FunctionDecl *Function, const Summary &Does,
                const Lowered &Code, Contract &Rules, std::vector<Finding> &Into) {
  std::optional<Fate> Acts;
  std::optional<Range> Success;
  SmallVector<Range, 2> Failures;
  for (const Outcome &One : Does.Outcomes) {
    Fate Met = One.Way == Outcome::Exit::Returns ? fateIn(Does, One, Given) : Fate::NotThere;
    if (Met == Fate::Kept) {
      Failures.push_back(One.Result);
    } else if (Met != Fate::NotThere) {
      if (Met == Fate::Unknown || Acts.value_or(Met) != Met)
        return;
      Acts = Met;
      Success = Success ? Success->unite(One.Result) : One.Result;
    }
  }
  // A value that is consumed and then refilled is only borrowed.
  bool Consumes = Acts == Fate::Consumed;
  if (!Acts || Consumes != consumesAnywhere(Code, Given))
    return;
  std::string Because =
      quoted(Function->getNameAsString()) + (Consumes ? " consumes " : " fills ") +
      (Given.Declaration == Function ? "its object" : quoted(Given.Declaration->getName()));
  if (Failures.empty())
    return suggest(Given.Declaration, Consumes ? Mark::Consumes : Mark::Acquires, "", Because,
                   Rules, Into);
  if (llvm::none_of(Failures, [&](Range Failure) { return Failure.overlaps(*Success); }))
    if (std::optional<std::string> Text = successText(Function, *Success, Rules))
      suggest(Given.Declaration, Consumes ? Mark::TryConsumes : Mark::TryAcquires, *Text,
              Because + " when it succeeds", Rules, Into);
}

/// Whether a class has a member of its own, or of a base, for which `Holds` is true.
bool hasMember(const CXXRecordDecl *Class, llvm::function_ref<bool(const CXXMethodDecl *)> Holds) {
  Class = Class ? Class->getDefinition() : nullptr;
  return Class && (llvm::any_of(Class->methods(), Holds) ||
                   llvm::any_of(Class->bases(), [&](const CXXBaseSpecifier &Base) {
                     return hasMember(Base.getType()->getAsCXXRecordDecl(), Holds);
                   }));
}

/// A token that has no consuming member ends where the class that gave it out takes it back:
///
///   Slot Pool::acquire();
///   void Pool::release(Slot slot) { write(pipe, &slot.byte, 1); }
bool takesBack(const CXXMethodDecl *Method, const ParmVarDecl *Parameter, const Lowered &Code,
               Contract &Rules) {
  QualType Type = Parameter->getType().getNonReferenceType();
  const CXXRecordDecl *Token = Type->getAsCXXRecordDecl();
  auto Consumes = [](const CXXMethodDecl *One) {
    return One->isImplicitObjectMemberFunction() && One->getIdentifier() &&
           (roleOfObject(One) == Role::Consume || roleOfObject(One) == Role::TryConsume);
  };
  auto GivesOut = [&](const CXXMethodDecl *One) {
    return Rules.Context.hasSameUnqualifiedType(One->getReturnType(), Type);
  };
  auto HandsOn = [&](const Site &At) {
    return At.Subject && At.Subject->root().Declaration == Parameter && At.Subject->root().Released;
  };
  return Token && isMarkedLinear(Rules.Types.of(Type)) && Rules.Types.of(Type)->Owed &&
         !Parameter->getType()->isLValueReferenceType() && Method->getIdentifier() &&
         !hasMember(Token, Consumes) && hasMember(Method->getParent(), GivesOut) &&
         llvm::none_of(Code.Sites, HandsOn);
}

} // namespace

void suggestFromSummary(const FunctionDecl *Function, const Summary &Does, const Lowered &Code,
                        Contract &Rules, std::vector<Finding> &Into) {
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  if (Method && Method->isImplicitObjectMemberFunction() && Method->getIdentifier() &&
      roleOfObject(Method) == Role::Modify &&
      isMarkedLinear(Rules.Types.of(Method->getFunctionObjectParameterType())))
    suggestFor({AccessPath(), Method, false, false}, Function, Does, Code, Rules, Into);
  for (auto [Index, Parameter] : llvm::enumerate(Function->parameters())) {
    if (Method && takesBack(Method, Parameter, Code, Rules))
      return suggest(Method, Mark::Unchecked, "",
                     quoted(Method->getNameAsString()) +
                         " takes back a value that no member can consume",
                     Rules, Into);
    QualType Type = Parameter->getType();
    const Shape *Is = Rules.Types.of(Type.getNonReferenceType());
    bool IsPointee = !Is && Type->isPointerType();
    Is = IsPointee ? Rules.Types.of(Type->getPointeeType()) : Is;
    if (isMarkedLinear(Is) && marksOfParameter(Function, Index).empty() &&
        roleOfParameter(Function, Index, Type, Is->IsHandle && !IsPointee) <= Role::Modify)
      suggestFor({AccessPath::argument(Index), Parameter, Type->isPointerType(), Is->IsHandle},
                 Function, Does, Code, Rules, Into);
  }

  QualType Result = Function->getReturnType();
  bool Acquires = false;
  Does.forEachPath([&](const Effect &E, const AccessPath &Path) {
    Acquires |= E.acquires() && E.Handle.empty() && Path == AccessPath::result();
  });
  if (Acquires && Result->isPointerType() && !marksOf(Function).has(Mark::Owner) &&
      isMarkedLinear(Rules.Types.of(Result->getPointeeType())))
    suggest(Function, Mark::Owner, "",
            quoted(Function->getNameAsString()) + " returns an object for its caller to consume",
            Rules, Into);
}

} // namespace rask
