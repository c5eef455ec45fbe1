// Finds the declarations and bodies of a unit, and runs each through the stages.

#include "Engine.h"
#include "infer/Inference.h"

#include "calls/Survey.h"
#include "diagnose/Declarations.h"
#include "diagnose/Diagnose.h"
#include "diagnose/Omissions.h"
#include "infer/HabitTable.h"
#include "infer/Unread.h"
#include "lower/Lower.h"
#include "mend/Leaks.h"
#include "mend/Suggest.h"
#include "own/Sequels.h"
#include "support/Limits.h"
#include "types/Marks.h"

#include "clang/AST/DeclFriend.h"
#include "clang/AST/DeclTemplate.h"
#include "llvm/Support/PrettyStackTrace.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace clang;

namespace rask {

struct UnitKnowledge {
  UnitKnowledge(ASTContext &Context, const EngineOptions &Options)
      : Models(Options.Models ? Options.Models : llvm::cantFail(loadModels({}))),
        Rules(Context, *Models, Options.OfMarks) {}

  std::shared_ptr<const ModelSet> Models;
  Contract Rules;
  Inference::Memo Inferred;
  /// The functions that other units can call, by symbol. Nothing until the unit has been visited.
  std::optional<llvm::StringMap<const FunctionDecl *>> Exported;
};

namespace {

/// Names the user's function in the report of a crash.
struct CrashContext final : llvm::PrettyStackTraceEntry {
  void print(llvm::raw_ostream &OS) const override {
    if (!Unit)
      return;
    const SourceManager &Sources = Unit->getASTContext().getSourceManager();
    PresumedLoc At = Sources.getPresumedLoc(Sources.getFileLoc(Unit->getLocation()));
    OS << "rask-linear was checking '" << cast<NamedDecl>(Unit)->getQualifiedNameAsString() << "'";
    if (At.isValid())
      OS << " at " << At.getFilename() << ':' << At.getLine();
    OS << '\n';
  }

  const Decl *Unit = nullptr;
};

class UnitChecker final : OtherBodies {
public:
  UnitChecker(UnitKnowledge &Known, const EngineOptions &Options, const ImportedSummaries *Given)
      : Known(Known), Rules(Known.Rules), Options(Options),
        Inferred(Rules, *this, Options.Exceptions == ExceptionMode::Strict, Given, Known.Inferred),
        Habits(Rules, Inferred, Given), Unread(Options.Unread, Rules, Inferred) {}

  bool needsUnreadCode() const { return NeedsUnreadCode; }

  void visit(const Decl *D);
  /// Checks those functions again that go against what the other callers of a function do.
  void applyPrecedents();
  std::vector<Finding> takeFindings();
  /// Finds the exports among what was visited. A first task also gets the call graph, and the
  /// summaries that depend on no other unit.
  void listExports(const ProgramTask &Task, EngineResult &Result);
  /// Adds the summaries that are asked for to the exports.
  void answer(const InferenceRequest &Request, EngineResult &Result);

private:
  ExportedSummary publish(const std::string &Symbol);
  void visitOwn(const Decl *D);
  void visitTemplate(const Decl *D);
  bool isTrustedBody(const FunctionDecl *Function);
  void checkBody(const Decl *Unit);
  void checkBody(const Decl *Unit, Discipline Under);
  void checkDeclarations(const Decl *Unit, const Survey &Found);
  void checkLambdas(const Survey &Found, const Lowered *Code, Discipline Under);
  std::unique_ptr<Lowered> lowerUnder(const Decl *Unit, LoweringOptions How);
  /// Spoils `Code`, but for what it says of lambdas.
  void diagnoseBody(const Decl *Unit, Lowered &Code);
  void suggestMarks(const FunctionDecl *Function);
  void dumpSummary(const FunctionDecl *Function);
  bool consumesCapture(const CXXRecordDecl *Lambda, const ValueDecl *Variable) override;
  const Summary *summaryOf(const Decl *Caller, const FunctionDecl *Callee,
                           Discipline Under) override {
    return Inferred.summaryOf(Caller, Callee, Under);
  }

  UnitKnowledge &Known;
  Contract &Rules;
  const EngineOptions &Options;
  Inference Inferred;
  HabitTable Habits;
  UnreadUses Unread;
  bool NeedsUnreadCode = false;
  CrashContext Crash;
  std::vector<Finding> Findings;
  /// Those about the gradual values of each body, which a precedent may replace.
  llvm::MapVector<const Decl *, std::vector<Finding>> GradualFindings;
  /// These become findings last, since a finding that shows a run says more.
  std::vector<std::pair<FieldCensus::Omission, const Decl *>> Omissions;
  PrecedentTally Tally;
  Precedents Decided;
  /// The unit will be checked again with its imports, so no more work goes into these findings.
  bool IsProvisional = false;
  /// The bodies that can have gradual values, in the order in which they were met.
  std::vector<const Decl *> Roots;
  llvm::DenseSet<const Decl *> SeenTemplates;
  llvm::DenseSet<std::pair<const Decl *, int>> Checked;
  /// The borrows that each lambda's body consumes when it is checked alone.
  llvm::DenseMap<const Decl *, SmallVector<const NamedDecl *, 1>> ConsumedBorrows;
};

} // namespace

void UnitChecker::visit(const Decl *D) {
  if (D && (!D->isImplicit() || isa<CXXConstructorDecl>(D)) && !D->isInvalidDecl() &&
      !Rules.isInSystemHeader(D))
    visitOwn(D);
}

void UnitChecker::visitTemplate(const Decl *D) {
  if (const auto *Partial = dyn_cast<ClassTemplatePartialSpecializationDecl>(D)) {
    // The primary template may be in a system header, as for `std::hash<Mine<T>>`.
    if (Rules.isInSystemHeader(Partial->getSpecializedTemplate()))
      for (const ClassTemplateSpecializationDecl *One :
           Partial->getSpecializedTemplate()->specializations())
        if (One->getTemplateInstantiationPattern() == Partial)
          visitOwn(One);
    return;
  }
  visit(cast<TemplateDecl>(D)->getTemplatedDecl());
  if (!SeenTemplates.insert(D->getCanonicalDecl()).second)
    return;
  auto VisitInstances = [&](const auto *Template) {
    for (const auto *One : Template->specializations())
      if (One->getTemplateSpecializationKind() != TSK_ExplicitSpecialization)
        visit(One);
  };
  if (const auto *Class = dyn_cast<ClassTemplateDecl>(D))
    VisitInstances(Class);
  else if (const auto *Function = dyn_cast<FunctionTemplateDecl>(D))
    VisitInstances(Function);
  else if (const auto *Variable = dyn_cast<VarTemplateDecl>(D))
    VisitInstances(Variable);
}

void UnitChecker::visitOwn(const Decl *D) {
  if (const auto *Friend = dyn_cast<FriendDecl>(D))
    return visit(Friend->getFriendDecl());
  if (isa<TemplateDecl, ClassTemplatePartialSpecializationDecl>(D))
    visitTemplate(D);
  checkMarks(D, Rules, Findings);
  bool IsConcrete = !D->isTemplated();
  // A model speaks for the inside of its type.
  if (const auto *Tag = dyn_cast<TagDecl>(D); Tag && Rules.Models.of(Tag))
    return;
  if (IsConcrete)
    checkStorage(D, Rules, Findings);
  if (const auto *Type = dyn_cast<TypeDecl>(D); Type && IsConcrete && D->hasAttrs())
    Rules.Types.of(Rules.Context.getTypeDeclType(Type));

  if (isa<TranslationUnitDecl, NamespaceDecl, LinkageSpecDecl, ExportDecl, RecordDecl>(D)) {
    for (const Decl *Member : cast<DeclContext>(D)->decls())
      visit(Member);
  } else if (const auto *Function = dyn_cast<FunctionDecl>(D)) {
    const FunctionDecl *Definition =
        Function->isTemplateInstantiation() ? Function->getDefinition() : Function;
    if (IsConcrete && Definition && Definition->doesThisDeclarationHaveABody())
      checkBody(Definition);
  } else if (IsConcrete && isa<VarDecl, FieldDecl>(D) && codeOf(D).front()) {
    checkBody(D);
  }
}

bool UnitChecker::isTrustedBody(const FunctionDecl *Function) {
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  if (!Function->getBody() || Function->isInvalidDecl() || marksOf(Function).has(Mark::Unchecked) ||
      Rules.Models.of(Function) || (Method && Rules.Models.of(Method->getParent())))
    return true;
  const auto *Constructor = dyn_cast<CXXConstructorDecl>(Function);
  // It hands each parameter to the base's constructor, though the AST does not show that.
  if (Constructor && Constructor->isInheritingConstructor())
    return true;
  if (!Function->isDefaulted())
    return false;
  // Of the defaulted members, only these can go wrong, and a linear class's are followed where they
  // are called: default initialisers, and the moves of an RAII owner.
  return !Method || Method->isTrivial() ||
         Rules.Types.of(Method->getFunctionObjectParameterType()) ||
         !(Constructor ? Constructor->isMoveConstructor() || Constructor->isDefaultConstructor()
                       : Method->isMoveAssignmentOperator());
}

std::unique_ptr<Lowered> UnitChecker::lowerUnder(const Decl *Unit, LoweringOptions How) {
  NeedsUnreadCode |= Unread.affect(Unit);
  Inferred.prepare(Unit, How.Under);
  How.StrictExceptions = Options.Exceptions == ExceptionMode::Strict;
  How.Depth = Inferred.surveyOf(Unit).Depth;
  How.Decided = &Decided;
  if (How.Under == Discipline::Gradual)
    How.Habits = Habits.callsIn(Unit);
  return lower(Unit, Rules, *this, How);
}

void UnitChecker::diagnoseBody(const Decl *Unit, Lowered &Code) {
  const bool IsFull = Code.Under == Discipline::Full;
  // What is about no value, such as a guard, is said in the last pass over the function.
  bool IsLast = !IsFull || !Inferred.surveyOf(Unit).Touches.Gradual;
  std::vector<Finding> Own =
      diagnose(Code, Unit, Rules.Context, {Options.Explain && IsLast, Options.DumpIR}).Findings;
  if (Options.MendLeaks && llvm::any_of(Own, [](const Finding &One) { return isLeak(One.Id); }))
    mendLeaks(Own, *lowerUnder(Unit, {.Under = Code.Under, .NotesStatements = true}), Unit, Rules);
  if (IsFull)
    llvm::move(Own, std::back_inserter(Findings));
  else
    GradualFindings[Unit] = std::move(Own);
}

void UnitChecker::applyPrecedents() {
  if (IsProvisional)
    return;
  Decided = Tally.decide([&](const Decl *Unit, const flow::IdSet<Usage> &About) {
    llvm::SaveAndRestore Asking(Crash.Unit, Unit);
    return testify(*lowerUnder(Unit, {.Under = Discipline::Gradual,
                                      .For = LoweringOptions::Purpose::Testimony}),
                   About);
  });
  for (const Decl *Unit : Tally.dissenters(Decided)) {
    llvm::SaveAndRestore Checking(Crash.Unit, Unit);
    diagnoseBody(Unit, *lowerUnder(Unit, {Discipline::Gradual}));
  }
}

/// The functions that a lambda's body has become: one, or each instantiation of a generic one.
static SmallVector<const FunctionDecl *> bodiesOf(const CXXRecordDecl *Lambda) {
  if (const FunctionTemplateDecl *Generic = Lambda->getDependentLambdaCallOperator())
    return {Generic->spec_begin(), Generic->spec_end()};
  return {Lambda->getLambdaCallOperator()};
}

void UnitChecker::checkDeclarations(const Decl *Unit, const Survey &Found) {
  if (const auto *Function = dyn_cast<FunctionDecl>(Unit))
    for (const ParmVarDecl *Parameter : Function->parameters())
      checkStorage(Parameter, Rules, Findings);
  for (const Decl *Local : Found.Declarations) {
    if (isa<VarDecl>(Local)) {
      checkMarks(Local, Rules, Findings);
      checkStorage(Local, Rules, Findings);
    } else {
      visit(Local);
    }
  }
}

/// Checks each lambda alone, unless it was checked as part of `Code`.
void UnitChecker::checkLambdas(const Survey &Found, const Lowered *Code, Discipline Under) {
  for (const LambdaExpr *Lambda : Found.Lambdas) {
    checkMarks(Lambda->getCallOperator(), Rules, Findings);
    for (const FunctionDecl *Body : bodiesOf(Lambda->getLambdaClass())) {
      if (Code && (Code->TooLarge || (Code->Inlined.contains(cast<CXXMethodDecl>(Body)) &&
                                      !Code->Lent.contains(Lambda->getLambdaClass())))) {
        const Survey &Inside = Inferred.surveyOf(Body);
        checkDeclarations(Body, Inside);
        checkLambdas(Inside, Code, Under);
      } else if (!Body->isDependentContext()) {
        checkBody(Body, Under);
      }
    }
  }
}

void UnitChecker::checkBody(const Decl *Unit) {
  checkBody(Unit, Discipline::Full);
  if (Rules.InfersEffects)
    checkBody(Unit, Discipline::Gradual);
}

void UnitChecker::checkBody(const Decl *Unit, Discipline Under) {
  const auto *Function = dyn_cast<FunctionDecl>(Unit);
  if ((Function && isTrustedBody(Function)) || !Checked.insert({Unit, int(Under)}).second)
    return;
  llvm::SaveAndRestore Checking(Crash.Unit, Unit);
  const Survey &Found = Inferred.surveyOf(Unit);
  if (Found.Invalid)
    return;
  bool IsFull = Under == Discipline::Full;
  // A library's call of a constructor or a closure is followed, though no survey shows it.
  NeedsUnreadCode |= IsFull && !isa<VarDecl>(Unit) && Unread.areNamedBy(Unit);
  if (!IsFull)
    Roots.push_back(Unit);
  if (Options.Task && !Options.Task->Checks)
    return;
  if (IsFull)
    checkDeclarations(Unit, Found);
  else if (Function && Options.DumpSummaries)
    dumpSummary(Function);

  std::unique_ptr<Lowered> Code;
  IsProvisional |= !IsFull && Options.Task && Options.Task->IsFirst && Inferred.needsImports(Unit);
  bool HasValues =
      !IsProvisional && !isa<FieldDecl>(Unit) &&
      (IsFull ? Found.Touches.Full : Inferred.hasGradualValues(Unit) || Habits.givesDebts(Unit));
  if (HasValues && Found.Depth > MaxNesting)
    Findings.push_back(
        pastLimit(Unit, "nests more than " + Twine(MaxNesting) + " levels deep", Under));
  else if (HasValues)
    Code = lowerUnder(Unit, {Under});
  if (Code) {
    Tally.add(Unit, Code->Sequels);
    diagnoseBody(Unit, *Code);
  }
  if (Options.SuggestMarks && !IsProvisional && !IsFull && Function &&
      !Function->isTemplateInstantiation())
    suggestMarks(Function);
  if (Code && !IsFull)
    for (const std::unique_ptr<Lowered> &Field : Inferred.lowerForgottenFields(Unit))
      llvm::move(diagnose(*Field, Unit, Rules.Context, {}).Findings, std::back_inserter(Findings));
  if (!IsFull && !IsProvisional)
    for (const FieldCensus::Omission &Left : Habits.omissionsIn(Unit))
      Omissions.emplace_back(Left, Unit);
  checkLambdas(Found, Code.get(), Under);
}

void UnitChecker::suggestMarks(const FunctionDecl *Function) {
  if (const Summary *Does =
          Inferred.hasGradualValues(Function) ? Inferred.infer(Function) : nullptr)
    suggestFromSummary(Function, *Does, *lowerUnder(Function, {Discipline::Gradual}), Rules,
                       Findings);
  suggestOwners(
      Function, Rules,
      [&](const FunctionDecl *Callee) { return summaryOf(Function, Callee, Discipline::Gradual); },
      Findings);
}

void UnitChecker::dumpSummary(const FunctionDecl *Function) {
  const Summary *Does = Inferred.infer(Function);
  if (!Does)
    return;
  llvm::raw_ostream &OS = *Options.DumpSummaries;
  Function->getNameForDiagnostic(OS, Rules.Context.getPrintingPolicy(), /*Qualified=*/true);
  OS << (Does->Outcomes.empty() ? ":\n  never returns\n" : ":\n");
  for (Outcome One : Does->Outcomes) {
    // Any call may throw toward a handler, so that is not worth a word.
    llvm::erase(One.Effects, Effect{Effect::Verb::MayThrow});
    OS << "  " << toString(One) << '\n';
  }
}

bool UnitChecker::consumesCapture(const CXXRecordDecl *Lambda, const ValueDecl *Variable) {
  const auto *Part = dyn_cast_or_null<BindingDecl>(Variable);
  return llvm::any_of(bodiesOf(Lambda), [&](const FunctionDecl *Body) {
    if (ConsumedBorrows.try_emplace(Body).second && !isTrustedBody(Body) &&
        !Body->isDependentContext())
      if (const Survey &Found = Inferred.surveyOf(Body);
          !Found.Invalid && Found.Depth <= MaxNesting) {
        auto Consumed = diagnose(*lowerUnder(Body, {Discipline::Full}), Body, Rules.Context, {})
                            .ConsumedBorrows;
        ConsumedBorrows[Body] = std::move(Consumed);
      }
    return llvm::is_contained(ConsumedBorrows.lookup(Body),
                              Part ? Part->getDecomposedDecl() : Variable);
  });
}

/// Whether each node reaches a function of another unit.
static std::vector<bool> dependsOnImports(ArrayRef<GraphNode> Graph) {
  std::vector<std::vector<unsigned>> Callers(Graph.size());
  std::vector<unsigned> Work;
  for (auto [Index, Node] : llvm::enumerate(Graph)) {
    for (unsigned Callee : Node.Callees)
      Callers[Callee].push_back(Index);
    if (!Node.Imports.empty())
      Work.push_back(Index);
  }
  std::vector<bool> Depends(Graph.size());
  while (!Work.empty()) {
    unsigned Next = Work.back();
    Work.pop_back();
    if (!Depends[Next])
      llvm::append_range(Work, Callers[Next]);
    Depends[Next] = true;
  }
  return Depends;
}

ExportedSummary UnitChecker::publish(const std::string &Symbol) {
  const FunctionDecl *Function = Known.Exported->lookup(Symbol);
  llvm::SaveAndRestore<const Decl *> Checking(Crash.Unit, Function);
  NeedsUnreadCode |= Function && Unread.affect(Function);
  if (NeedsUnreadCode)
    return {Symbol, NoSummary, NoSummary};
  // A function is missing only if its file has changed during the run.
  return Function ? Inferred.publish(Function) : ExportedSummary{Symbol, NoSummary, NoSummary};
}

void UnitChecker::answer(const InferenceRequest &Request, EngineResult &Result) {
  if (Request.IsOptimistic)
    Inferred.beOptimistic();
  for (const std::string &Symbol : Request.Symbols)
    Result.Exports.push_back(publish(Symbol));
  Result.NeedsUnreadCode |= NeedsUnreadCode;
}

void UnitChecker::listExports(const ProgramTask &Task, EngineResult &Result) {
  auto [Graph, Units] = Inferred.callGraph(Roots);
  std::vector<bool> Depends = dependsOnImports(Graph);
  Known.Exported.emplace();
  for (auto [Index, Node] : llvm::enumerate(Graph)) {
    if (Task.IsFirst)
      Node.Votes = Habits.votesOf(Units[Index]);
    if (Node.Symbol.empty())
      continue;
    (*Known.Exported)[Node.Symbol] = cast<FunctionDecl>(Units[Index]);
    if (Task.IsFirst && !Depends[Index] && !Unread.affect(Units[Index]))
      Result.Exports.push_back(publish(Node.Symbol));
  }
  for (auto &[Node, Function] : Unread.nodes()) {
    if (Function)
      (*Known.Exported)[Node.Symbol] = Function;
    Graph.push_back(std::move(Node));
  }
  if (Task.IsFirst)
    Result.Graph = std::move(Graph);
  Result.IsProvisional = IsProvisional;
}

std::vector<Finding> UnitChecker::takeFindings() {
  const SourceManager &Sources = Rules.Context.getSourceManager();
  for (std::vector<Finding> &Own : llvm::make_second_range(GradualFindings))
    llvm::move(Own, std::back_inserter(Findings));
  for (const auto &[Left, Unit] : Omissions)
    reportOmission(Left, Unit, Findings);
  // The instantiations of a template, and the runs of a guard, repeat one mistake.
  std::set<std::tuple<SourceLocation, FindingId, std::string>> Seen;
  llvm::erase_if(Findings, [&](const Finding &F) {
    return Sources.isInSystemHeader(F.Loc) ||
           !Seen.emplace(F.Loc, F.Id, F.Id == FindingId::Copy ? "" : F.Variable).second;
  });
  llvm::sort(Findings, [&](const Finding &A, const Finding &B) {
    return A.Loc != B.Loc ? Sources.isBeforeInTranslationUnit(A.Loc, B.Loc)
                          : std::tie(A.Id, A.Variable) < std::tie(B.Id, B.Variable);
  });
  return std::move(Findings);
}

/// An attribute puts the word `rask` in the unit, and the header of macros puts `RASK_LINEAR`
/// there. A precompiled header does not record every word, so it may always hold a mark.
static bool mayHaveMarks(ASTContext &Context) {
  return Context.getSourceManager().loaded_sloc_entry_size() != 0 ||
         Context.Idents.find("rask") != Context.Idents.end() ||
         Context.Idents.find("RASK_LINEAR") != Context.Idents.end();
}

EngineResult runEngine(ASTContext &Context, const EngineOptions &Options) {
  EngineResult Result;
  bool HasModelledTypes = Options.Models && Options.Models->definesLinearTypes();
  if (!HasModelledTypes && !Options.MatchModelEntries && !mayHaveMarks(Context))
    return Result;
  std::shared_ptr<UnitKnowledge> Own, &Known = Options.Kept ? *Options.Kept : Own;
  if (!Known)
    Known = std::make_shared<UnitKnowledge>(Context, Options);
  Contract &Rules = Known->Rules;
  const ProgramTask *Task = Options.Task;
  bool ListsExports = Task && (Task->IsFirst || !Known->Exported);
  UnitChecker Checker(*Known, Options, Task ? &Task->Imports : nullptr);
  if (!Task || Task->Checks || ListsExports)
    for (const Decl *D : Context.getTraversalScope())
      Checker.visit(D);
  Checker.applyPrecedents();
  Result.Findings = Checker.takeFindings();
  for (const Finding &Found : Result.Findings)
    if (Found.IsTrust)
      Result.Trusted.push_back(Found.Loc);
  if (!Options.Explain)
    llvm::erase_if(Result.Findings, std::mem_fn(&Finding::IsTrust));
  Result.MetLinearType = Rules.Types.metLinearType();
  if (ListsExports)
    Checker.listExports(*Task, Result);
  Result.NeedsUnreadCode = Checker.needsUnreadCode();
  for (const InferenceRequest &Request :
       Task ? ArrayRef(Task->Requests) : ArrayRef<InferenceRequest>())
    UnitChecker(*Known, Options, &Request.Imports).answer(Request, Result);
  if (Options.MatchModelEntries)
    Result.MatchedModelEntries = Rules.Models.matchedEntries(Context);
  return Result;
}

} // namespace rask
