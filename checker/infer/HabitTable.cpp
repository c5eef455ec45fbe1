#include "infer/HabitTable.h"

#include "llvm/ADT/SmallPtrSet.h"

using namespace clang;

namespace rask {

using Kind = LocalCall::Kind;
using Topic = Vote::Topic;

/// The census recurses, so a function that nests deeper is left out of it.
constexpr unsigned MaxCensusDepth = 200;

/// A function in a header or a template would vote once for each of its copies.
std::vector<LocalCall> HabitTable::censusOf(const Decl *Unit) {
  const auto *Function = dyn_cast<FunctionDecl>(Unit);
  const SourceManager &Sources = Rules.Context.getSourceManager();
  if (!Rules.Names.handle() || !Function || Function->isTemplated() ||
      Function->isTemplateInstantiation() ||
      !Sources.isInMainFile(Sources.getExpansionLoc(Function->getLocation())) ||
      !Function->doesThisDeclarationHaveABody() || !Function->getBody())
    return {};
  const Survey &Found = Inferred.surveyOf(Function);
  return Found.Invalid || Found.Depth > MaxCensusDepth ? std::vector<LocalCall>()
                                                       : takeCensus(Function, Rules.Names);
}

/// A flag, a null pointer or a callback may decide what the callee does with another argument.
static std::string flagsOf(const CallExpr *Call, ASTContext &Context) {
  std::string Flags;
  for (const Expr *Argument : ArrayRef(Call->getArgs(), Call->getNumArgs())
                                  .take_front(Call->getDirectCallee()->getNumParams())) {
    const Expr *Bare = Argument->IgnoreParenCasts();
    const auto *Callback = dyn_cast_or_null<FunctionDecl>(Bare->getReferencedDeclOfCallee());
    const auto *Number = dyn_cast<IntegerLiteral>(Bare);
    const auto *Truth = dyn_cast<CXXBoolLiteralExpr>(Bare);
    Flags += ':';
    if (Callback)
      Flags += Callback->getNameAsString();
    else if ((Truth && Truth->getValue()) || (Number && Number->getValue().isOne()))
      Flags += '1';
    else if (Truth || Bare->isNullPointerConstant(Context, Expr::NPC_ValueDependentIsNotNull))
      Flags += '0';
  }
  return Flags;
}

std::optional<Vote> HabitTable::voteOn(const LocalCall &Step) {
  const FunctionDecl *Callee = Step.Call->getDirectCallee();
  const QualType Type = Step.Variable->getType();
  if (!Callee || Step.Does == Kind::Releases || Step.Does == Kind::Takes ||
      (Step.Does == Kind::Gives && !Type->isPointerType()) ||
      Step.Operand >= int(Callee->getNumParams()) || Callee->getBuiltinID() ||
      Callee->isTemplateInstantiation() || (isInLibrary(Callee) && !Callee->isExternC()) ||
      Rules.Models.of(Callee))
    return std::nullopt;
  const QualType Given = Step.Operand == LocalCall::Result
                             ? Callee->getReturnType()
                             : Callee->getParamDecl(Step.Operand)->getType()->getPointeeType();
  const Topic On = Step.Does == Kind::Gets                    ? Topic::Loan
                   : Step.Does == Kind::Fills                 ? Topic::Contents
                   : !Given.isNull() && isWritableText(Given) ? Topic::Text
                                                              : Topic::Object;
  // In the order of Vote::Topic.
  constexpr llvm::StringLiteral Verbs[] = {"gives", "gives", "fills", "borrows"};
  const bool IsOwn = !Callee->isExternallyVisible() &&
                     Rules.Context.getSourceManager().isInMainFile(Callee->getLocation());
  const std::string Symbol =
      HabitPrefix + Boundary.symbolOf(Callee) + (IsOwn ? Boundary.unitSuffix() : "") +
      flagsOf(Step.Call, Rules.Context) + " " + Verbs[size_t(On)].str() + " " +
      toString(Step.Operand == LocalCall::Result ? AccessPath::result()
                                                 : AccessPath::argument(Step.Operand));
  // The made-up function that it travels as has no parameters.
  return Vote{Symbol + "/0", On, Step.Says, uint8_t(Step.Test.GoesOn.to_ulong()),
              uint8_t(Step.Test.Stops.to_ulong())};
}

const FieldCensus &HabitTable::fieldsOf(const Decl *Unit) {
  auto [Known, IsNew] = Fields.try_emplace(Unit);
  const auto *Function = dyn_cast<FunctionDecl>(Unit);
  if (IsNew && Rules.Names.handle() && Function && !Function->isTemplated() &&
      Function->doesThisDeclarationHaveABody() && !Inferred.surveyOf(Unit).Invalid)
    Known->second = takeFieldCensus(Function, Rules);
  return Known->second;
}

static bool isPrivateToUnit(const FieldDecl *Field) {
  return Field->getASTContext().getSourceManager().isInMainFile(Field->getLocation());
}

std::string HabitTable::symbolOf(const FieldDecl *Field) const {
  const RecordDecl *Struct = Field->getParent();
  const NamedDecl *Alias = Struct->getTypedefNameForAnonDecl();
  return HabitPrefix + (Alias ? Alias : Struct)->getQualifiedNameAsString() +
         (isPrivateToUnit(Field) ? Boundary.unitSuffix() : "") + " owns " +
         Field->getNameAsString() + "/0";
}

void HabitTable::voteOnFields(const Decl *Unit, std::vector<Vote> &Votes) {
  const FieldCensus &Found = fieldsOf(Unit);
  for (auto [Named, Says] : {std::pair(&Found.Filled, Vote::Verdict::For),
                             std::pair(&Found.Shared, Vote::Verdict::Against)})
    for (const FieldDecl *Field : *Named)
      if (FieldVotes.emplace(Field, Says).second)
        Votes.push_back({symbolOf(Field), Topic::Field, Says});
  // To abstain is to ask for the outcome.
  for (const FieldCensus::Omission &Left : Found.Omissions)
    Votes.push_back({symbolOf(Left.Field), Topic::Field});
}

std::vector<FieldCensus::Omission> HabitTable::omissionsIn(const Decl *Unit) {
  if (!StandsAlone && Boundary.isEmpty())
    return {};
  std::vector<FieldCensus::Omission> All = fieldsOf(Unit).Omissions;
  // A unit alone cannot tell that no other unit releases the field.
  std::erase_if(All, [&](const FieldCensus::Omission &Left) {
    return (StandsAlone && !isPrivateToUnit(Left.Field)) || habitOf(symbolOf(Left.Field)).none();
  });
  return All;
}

/// A function has one vote on each call that it repeats. It is against if any of them is.
std::vector<Vote> HabitTable::votesOf(const Decl *Unit) {
  std::map<std::string, Vote> Cast;
  for (const LocalCall &Step : censusOf(Unit))
    if (std::optional<Vote> One = voteOn(Step)) {
      // A host may skip the body of a test case, which a macro defines.
      if (Unit->getLocation().isMacroID())
        One->Says = Vote::Verdict::Abstains;
      Vote &Known = Cast.try_emplace(One->Symbol, *One).first->second;
      if (One->Says > Known.Says)
        Known = *One;
    }
  std::vector<Vote> Votes;
  llvm::append_range(Votes, llvm::make_second_range(Cast));
  voteOnFields(Unit, Votes);
  return Votes;
}

void HabitTable::countVotesIn(const Decl *D) {
  if (isa<FunctionDecl>(D))
    for (const Vote &One : votesOf(D))
      OwnVotes->add(One);
  else if (isa<TranslationUnitDecl, NamespaceDecl, LinkageSpecDecl, RecordDecl>(D) &&
           !Rules.isInSystemHeader(D))
    for (const Decl *Member : cast<DeclContext>(D)->noload_decls())
      countVotesIn(Member);
}

Signs HabitTable::habitOf(const std::string &Symbol) {
  if (!StandsAlone) {
    std::optional<Summary> Habit = Boundary.find(Symbol, /*Arity=*/0);
    return Habit ? readHabit(*Habit) : Signs();
  }
  if (!OwnVotes) {
    OwnVotes.emplace();
    for (const Decl *D : Rules.Context.getTraversalScope())
      countVotesIn(D);
  }
  return OwnVotes->decide(Symbol);
}

/// The results after which the call has given something. Where no caller shows which results are
/// successes, the function itself has to.
static Signs successesOf(const LocalCall &Step, Signs Habit) {
  Signs After = Habit.all() && Step.IsResultUsed ? Step.Test.GoesOn : Habit & ~Step.Test.Stops;
  return After.reset(sign::Negative);
}

ArrayRef<LocalCall> HabitTable::callsIn(const Decl *Unit) {
  auto [Known, IsNew] = Calls.try_emplace(Unit);
  if (!IsNew || (!StandsAlone && Boundary.isEmpty()))
    return Known->second;
  std::vector<LocalCall> &All = Known->second = censusOf(Unit);
  llvm::SmallPtrSet<const VarDecl *, 4> Affected;
  for (LocalCall &Step : All) {
    std::optional<Vote> One = voteOn(Step);
    const Signs Habit = One ? habitOf(One->Symbol) : Signs();
    if (Habit.any())
      Affected.insert(Step.Variable);
    if (Step.IsFollowed)
      Step.Habit = Step.Does == Kind::Gets ? Habit : successesOf(Step, Habit);
  }
  std::erase_if(All, [&](const LocalCall &Step) { return !Affected.contains(Step.Variable); });
  return All;
}

bool HabitTable::givesDebts(const Decl *Unit) {
  return llvm::any_of(callsIn(Unit), std::mem_fn(&LocalCall::givesDebt));
}

} // namespace rask
