#include "infer/Inference.h"

#include "infer/ExitStates.h"
#include "infer/Suspects.h"
#include "infer/Variadics.h"
#include "support/Limits.h"
#include "types/Marks.h"

#include "clang/AST/StmtCXX.h"
#include "llvm/ADT/SCCIterator.h"

using namespace clang;

namespace rask {
namespace {

/// The call graph, as far as one search follows it.
struct Search {
  struct Vertex {
    Search *In;
    Inference::Body *Function;
    std::optional<std::vector<Vertex *>> Edges = {};
  };

  Vertex *vertexOf(Inference::Body *Function) {
    Vertex *&Known = Vertices[Function];
    return Known ? Known : Known = &Storage.emplace_back(Vertex{this, Function});
  }
  std::vector<Vertex *> &edgesOf(Vertex &From) {
    if (!From.Edges) {
      From.Edges.emplace();
      for (Inference::Body *Callee : Successors(*From.Function))
        From.Edges->push_back(vertexOf(Callee));
    }
    return *From.Edges;
  }

  llvm::function_ref<std::vector<Inference::Body *>(Inference::Body &)> Successors;
  std::deque<Vertex> Storage = {};
  llvm::DenseMap<Inference::Body *, Vertex *> Vertices{};
};

} // namespace
} // namespace rask

template <> struct llvm::GraphTraits<rask::Search::Vertex *> {
  using NodeRef = rask::Search::Vertex *;
  using ChildIteratorType = std::vector<NodeRef>::iterator;
  static NodeRef getEntryNode(NodeRef Root) { return Root; }
  static ChildIteratorType child_begin(NodeRef From) { return From->In->edgesOf(*From).begin(); }
  static ChildIteratorType child_end(NodeRef From) { return From->In->edgesOf(*From).end(); }
};

namespace rask {

/// A body this small that calls nothing is summarised for the constant that it may return.
constexpr size_t TrivialSize = 12;
/// Larger bodies are not asked how their outcomes depend on numbers.
constexpr size_t MaxBlocksForDetail = 600;
/// How often the summary of a recursive function may change before it is given up.
constexpr unsigned MaxRevisions = 8;
/// Each revision of a function that walks a tree reaches one level further. Once it has been seen
/// to do so it keeps to the fields of its operands. After a few revisions any recursive function
/// does that, and stops asking what decides its outcome.
constexpr unsigned DetailedRevisions = 4, ShallowPointerDepth = 2;

/// The number of steps in the longest path that a summary names.
static size_t reachOf(const Summary &Does) {
  size_t Longest = 0;
  Does.forEachPath([&](const Effect &, const AccessPath &Path) {
    Longest = std::max(Longest, Path.Steps.size());
  });
  return Longest;
}

/// A pointer may hold a library's function, as in `void (*lib_free)(void *) = free;`.
static const Summary *modelOfTarget(const FunctionDecl *Target, Contract &Rules) {
  const FunctionModel *Model =
      Target && !isa<CXXMethodDecl>(Target) ? Rules.Models.of(Target) : nullptr;
  return Model ? &Model->Does : nullptr;
}

Inference::Body &Inference::bodyOf(const Decl *Unit) {
  Body *&Known = Bodies[Unit];
  if (Known)
    return *Known;
  const auto *Function = dyn_cast<FunctionDecl>(Unit);
  if (const SharedSymbols::StandIn *Shared = Rules.Shared.find(Unit); Shared && Shared->IsExport) {
    Known = &Storage.emplace_back(Body{Unit, {}});
    Known->Found.HasReturn = true;
    for (const FunctionDecl *Target : Rules.Targets.contributedTo(Shared->Holder)) {
      if (const FunctionDecl *Own = Target ? programFunction(Target) : nullptr)
        Known->Found.Callees.insert(Own);
      if (const Summary *Model = modelOfTarget(Target, Rules);
          Model && Rules.Models.models().touchesHandles(*Model))
        Known->Found.TouchesHandles = Known->Found.Touches.Gradual = true;
    }
    return *Known;
  }
  if (!Function || Function->hasBody()) {
    if (!Earlier.Surveys.contains(Unit))
      Earlier.Surveys.try_emplace(Unit, survey(Unit, Rules));
    return *(Known = &Storage.emplace_back(Body{Unit, Earlier.Surveys.at(Unit)}));
  }
  Known = &Storage.emplace_back(Body{Unit, {}});
  Known->IsImported = Known->IsSummarised = true;
  Known->Basis = Boundary.hashOf(Function) + size_t(HasEarlyImports);
  auto [Read, IsNew] = Earlier.Results.try_emplace({Unit, Known->Basis});
  if (IsNew && !Rules.Models.of(Function))
    Read->second.Does = Boundary.find(Function);
  Known->Does = Read->second.Does;
  Known->Found.TouchesHandles = Known->Found.Touches.Gradual =
      Known->Does && Rules.Models.models().touchesHandles(*Known->Does);
  return *Known;
}

bool Inference::canBeSummarised(const Body &Callee) const {
  const auto *Function = cast<FunctionDecl>(Callee.Unit);
  const auto *Method = dyn_cast<CXXMethodDecl>(Function);
  const auto *Constructor = dyn_cast<CXXConstructorDecl>(Function);
  return !Callee.Found.Invalid && Callee.Found.Depth <= MaxNesting && !Function->isInvalidDecl() &&
         !Function->isDependentContext() && !Function->isWeak() &&
         !isa_and_nonnull<CoroutineBodyStmt>(Function->getBody()) &&
         !marksOf(Function).has(Mark::Unchecked) && !Rules.Models.of(Function) &&
         !(Method &&
           (Rules.Models.of(Method->getParent()) ||
            (Method->getParent()->isLambda() && (Method->getParent()->capture_size() > 0 ||
                                                 !Method->isImplicitObjectMemberFunction())))) &&
         !(Constructor && Constructor->isInheritingConstructor());
}

void Inference::link(Body &Caller) {
  if (std::exchange(Caller.IsLinked, true))
    return;
  for (const FunctionDecl *Definition : Caller.Found.Callees)
    if (Body &Callee = bodyOf(Definition); canBeSummarised(Callee))
      Caller.Callees.push_back(&Callee);
}

void Inference::forEachCycle(Body &Root,
                             llvm::function_ref<bool(const Body &, const Body &)> Follows,
                             llvm::function_ref<void(ArrayRef<Body *>, bool)> Visit) {
  auto Successors = [&](Body &Caller) {
    link(Caller);
    std::vector<Body *> Followed;
    llvm::copy_if(Caller.Callees, std::back_inserter(Followed),
                  [&](const Body *Callee) { return Follows(Caller, *Callee); });
    return Followed;
  };
  Search Graph{Successors};
  for (auto It = llvm::scc_begin(Graph.vertexOf(&Root)); !It.isAtEnd(); ++It)
    Visit(llvm::to_vector(
              llvm::map_range(*It, [](const Search::Vertex *One) { return One->Function; })),
          It.hasCycle());
}

void Inference::classify(Body &Root) {
  if (Root.IsClassified)
    return;
  forEachCycle(
      Root, [](const Body &, const Body &Callee) { return !Callee.IsClassified; },
      [](ArrayRef<Body *> Cycle, bool) {
        bool Gradual = false, Handles = false, Exits = false, Imports = false;
        size_t Basis = Cycle.front()->Basis;
        for (const Body *One : Cycle) {
          Gradual |= One->Found.Touches.Gradual;
          Handles |= One->Found.TouchesHandles;
          Exits |= One->Found.NamesNoReturn;
          for (const Body *Callee : One->Callees) {
            Gradual |= Callee->ReachesGradual;
            Handles |= Callee->ReachesHandles;
            Exits |= Callee->MayNotReturn;
            Imports |= Callee->IsImported || Callee->ReachesImports;
            // A sum does not depend on where the search entered the cycle.
            if (Callee->IsClassified)
              Basis += llvm::hash_combine(Callee->Unit, Callee->Basis);
          }
        }
        for (Body *One : Cycle) {
          One->ReachesGradual = Gradual;
          One->ReachesHandles = Handles;
          One->ReachesImports = Imports;
          One->Basis = Basis;
          One->MayNotReturn = Exits && !One->Found.HasReturn;
          One->IsClassified = true;
        }
      });
}

bool Inference::sees(const Body &Caller, const Body &Callee, Discipline Under) const {
  assert(Caller.IsClassified && Callee.IsClassified && "prepare() was not called");
  if (Under == Discipline::Full || Callee.MayNotReturn)
    return Callee.MayNotReturn;
  // Any function can be handed a handle, which is only a number. A class shows in its callees'
  // types.
  bool PassesHandles =
      Rules.Models.models().definesHandles() && (Caller.ReachesHandles || !Caller.ReachesGradual);
  return PassesHandles || Callee.ReachesGradual || (Callee.IsImported && Caller.ReachesGradual) ||
         (!Callee.IsImported && Callee.Found.Size <= TrivialSize && Callee.Found.Callees.empty());
}

Summary Inference::summariseStandIn(const Body &Function) {
  const ValueDecl *Holder = Rules.Shared.find(Function.Unit)->Holder;
  unsigned Arity = cast<FunctionDecl>(Function.Unit)->getNumParams();
  std::optional<Summary> Does;
  if (!Holder->getType()->isIntegralOrEnumerationType()) {
    SmallVector<const Summary *, 2> Each;
    for (const FunctionDecl *Target : Rules.Targets.contributedTo(Holder)) {
      if (!Target || Target->getNumParams() != Arity)
        Each.push_back(nullptr);
      else if (const Summary *Model = modelOfTarget(Target, Rules))
        Each.push_back(Model);
      else
        Each.push_back(summaryOf(Function.Unit, Target, Discipline::Gradual));
    }
    Does = agreement(Each, Arity);
  } else if (std::optional<int64_t> Value = Rules.Constants.contributedTo(cast<VarDecl>(Holder))) {
    Does.emplace().Outcomes.front().Result = flow::Range::only(*Value);
  }
  return Does ? std::move(*Does) : anythingMayHappen(Arity);
}

void Inference::excuseCallers(Body &Destructor, Summary &Does) {
  Destructor.Forgotten = forgottenFields(
      cast<CXXDestructorDecl>(Destructor.Unit), Does,
      [&](const FunctionDecl *Constructor) {
        return summaryOf(Destructor.Unit, Constructor, Discipline::Gradual);
      },
      Rules);
  for (const ForgottenField &One : Destructor.Forgotten)
    for (Outcome &Way : Does.Outcomes)
      Way.Effects.insert(Way.Effects.begin(), {Effect::Verb::Trust, One.Fills.Operands});
}

std::vector<std::unique_ptr<Lowered>> Inference::lowerForgottenFields(const Decl *Unit) {
  std::vector<std::unique_ptr<Lowered>> Lives;
  if (const auto *Destructor = dyn_cast<CXXDestructorDecl>(Unit); Destructor && infer(Destructor))
    for (const ForgottenField &One : bodyOf(Unit).Forgotten)
      Lives.push_back(lowerLifeOf(One, Destructor, Rules));
  return Lives;
}

std::optional<Summary> Inference::summariseOnce(Body &Function, bool IsOptimistic,
                                                Revisions &SoFar) {
  if (Rules.Shared.find(Function.Unit))
    return summariseStandIn(Function);
  std::unique_ptr<Lowered> Code = lower(Function.Unit, Rules, Others,
                                        {.Under = Discipline::Gradual,
                                         .StrictExceptions = StrictExceptions,
                                         .Depth = Function.Found.Depth,
                                         .For = LoweringOptions::Purpose::Summary});
  if (Code->TooLarge)
    return std::nullopt;
  bool IsUnsettled = SoFar.Count >= DetailedRevisions;
  if (SoFar.HasDeepened || IsUnsettled)
    Code->PointerDepth = ShallowPointerDepth;
  bool HasDetail = Code->IR.Blocks.size() <= MaxBlocksForDetail && !IsUnsettled;
  // An approximation forgets what it must, and may forget that a result is a new resource. So the
  // numbers that seldom matter are given up first.
  using enum ExitStates::Precision;
  Detail TooLarge = Detail::None;
  static constexpr std::pair<Detail, ExitStates::Precision> Levels[] = {
      {Detail::Everything, Exact},      {Detail::Resources, Exact},
      {Detail::Resources, HandlesOnly}, {Detail::FewResources, HandlesOnly},
      {Detail::Resources, Any},         {Detail::Outline, Any}};
  for (size_t Level = SoFar.FirstLevel; Level < std::size(Levels); ++Level) {
    auto [Wanted, Least] = Levels[Level];
    if ((Wanted == Detail::Everything && !HasDetail) || Wanted == TooLarge)
      continue;
    ExitStates Exits(*Code, Wanted);
    std::optional<Cases> Found = Exits.read(Least);
    if (Exits.isTooLarge())
      TooLarge = Wanted;
    if (!Found || (!Exits.isExact() && Wanted == Detail::Everything))
      continue;
    if (IsUnsettled)
      SoFar.FirstLevel = Level;
    const auto *Own = cast<FunctionDecl>(Function.Unit);
    clearFoundResults(Own, *Code, *Found);
    if (Function.ReachesHandles)
      suspectResults(Own, *Code, *Found);
    Found->LooksLikeDestructor = Own->getNumParams() == 1 && Own->getReturnType()->isVoidType();
    // A caller can read a library's object, such as an error code, though no outcome speaks of it.
    const RecordDecl *Status = Own->getReturnType()->getAsRecordDecl();
    Found->HasHiddenCondition |=
        Status && Rules.isInSystemHeader(Status) && !Rules.Types.of(Own->getReturnType());
    Found->separateFailures();
    Found->separateNulls();
    Found->separateCounts();
    Found->trustWhatDeclines();
    if (Found->HasHiddenCondition || !Exits.isExact())
      Found->renewReturnedArguments();
    if (!Exits.isExact())
      Found->collapse();
    Found->HasHiddenCondition &= !IsOptimistic && !(HasEarlyImports && Function.ReachesImports);
    Found->reduce();
    if (Exits.isExact())
      Found->showChance();
    bool IsDeclared = isDeclaredThrowing(Own, nullptr);
    Found->MayThrow = IsDeclared || Code->MayThrow;
    Summary Does = Found->toSummary();
    Does.ListsExceptions = !IsDeclared;
    if (isa<CXXDestructorDecl>(Function.Unit))
      excuseCallers(Function, Does);
    if (takesExtraObjects(Own))
      Does.Effects.push_back(
          {Effect::Verb::Lend, {{AccessPath::Root::Arguments, Own->getNumParams()}}});
    return Does;
  }
  return std::nullopt;
}

/// Each round sees only the summaries of the round before, so the order within it plays no part.
void Inference::solveCycle(ArrayRef<Body *> Cycle) {
  llvm::DenseMap<const Body *, std::vector<Body *>> Callers;
  llvm::DenseMap<const Body *, Revisions> Past;
  for (Body *One : Cycle) {
    // At first no call in the cycle comes back, so the first round finds the base cases.
    One->Does = neverComesBack();
    for (const Body *Callee : One->Callees)
      Callers[Callee].push_back(One);
  }
  // The early summaries depend on the test that ends the recursion, which a recursive call hides.
  // The settled ones seldom do, so hidden conditions count only from then on.
  llvm::SetVector<Body *> Stale(Cycle.begin(), Cycle.end());
  for (bool IsOptimistic = true; !Stale.empty() || IsOptimistic;) {
    if (Stale.empty()) {
      IsOptimistic = false;
      Stale.insert(Cycle.begin(), Cycle.end());
    }
    std::vector<std::pair<Body *, std::optional<Summary>>> Changed;
    for (Body *One : Stale.takeVector())
      if (std::optional<Summary> New = Past[One].Count < MaxRevisions
                                           ? summariseOnce(*One, IsOptimistic, Past[One])
                                           : std::nullopt;
          One->Does && New != One->Does)
        Changed.emplace_back(One, std::move(New));
    for (auto &[One, New] : Changed) {
      Revisions &SoFar = Past[One];
      SoFar.HasDeepened |= SoFar.Count > 0 && New && reachOf(*New) > reachOf(*One->Does);
      ++SoFar.Count;
      One->Does = std::move(New);
      Stale.insert(Callers[One].begin(), Callers[One].end());
    }
  }
}

void Inference::summariseCycle(ArrayRef<Body *> Cycle, bool IsRecursive) {
  assert(Cycle.front()->IsClassified && "its basis is not known yet");
  if (!Earlier.Results.contains({Cycle.front()->Unit, Cycle.front()->Basis})) {
    if (Revisions First; !IsRecursive)
      Cycle.front()->Does = summariseOnce(*Cycle.front(), /*IsOptimistic=*/false, First);
    else
      solveCycle(Cycle);
    for (Body *One : Cycle)
      Earlier.Results[{One->Unit, One->Basis}] = {One->Does, One->Forgotten};
  }
  for (Body *One : Cycle) {
    const Memo::Result &Known = Earlier.Results.at({One->Unit, One->Basis});
    One->Does = Known.Does;
    One->Forgotten = Known.Forgotten;
    One->IsSummarised = true;
  }
}

void Inference::summarise(Body &Root) {
  if (Root.IsSummarised)
    return;
  forEachCycle(
      Root,
      [&](const Body &Caller, const Body &Callee) {
        return !Callee.IsSummarised && sees(Caller, Callee, Discipline::Gradual);
      },
      [&](ArrayRef<Body *> Cycle, bool IsRecursive) { summariseCycle(Cycle, IsRecursive); });
}

void Inference::prepare(const Decl *Unit, Discipline Under) {
  Body &Caller = bodyOf(Unit);
  classify(Caller);
  for (Body *Callee : Caller.Callees)
    if (sees(Caller, *Callee, Under))
      summarise(*Callee);
}

bool Inference::hasGradualValues(const Decl *Unit) {
  Body &Caller = bodyOf(Unit);
  if (Caller.Found.Touches.Gradual || !Rules.Models.models().definesHandles())
    return Caller.Found.Touches.Gradual;
  classify(Caller);
  return llvm::any_of(Caller.Callees, [&](Body *Callee) {
    if (Callee->ReachesHandles)
      summarise(*Callee);
    return Callee->ReachesHandles && Callee->Does &&
           Rules.Models.models().touchesHandles(*Callee->Does);
  });
}

bool Inference::needsImports(const Decl *Unit) {
  Body &Caller = bodyOf(Unit);
  classify(Caller);
  return Caller.ReachesImports && (Caller.ReachesHandles || Caller.Found.Touches.Gradual);
}

const Summary *Inference::summaryOf(const Decl *Caller, const FunctionDecl *Callee,
                                    Discipline Under) {
  const FunctionDecl *Definition = programFunction(Callee);
  const Body *From = Bodies.lookup(Caller), *To = Bodies.lookup(Definition);
  if (!From || !From->IsClassified || !To || !To->Does || !From->Found.Callees.contains(Definition))
    return nullptr;
  return sees(*From, *To, Under) ? &*To->Does : nullptr;
}

const Summary *Inference::infer(const FunctionDecl *Definition) {
  Body &Function = bodyOf(Definition);
  if (!canBeSummarised(Function))
    return nullptr;
  classify(Function);
  summarise(Function);
  return Function.Does ? &*Function.Does : nullptr;
}

std::pair<std::vector<GraphNode>, std::vector<const Decl *>>
Inference::callGraph(ArrayRef<const Decl *> Roots) {
  std::vector<const Decl *> Units;
  llvm::DenseMap<const Decl *, unsigned> Indices;
  auto IndexOf = [&](const Decl *Unit) {
    auto [It, IsNew] = Indices.try_emplace(Unit, Units.size());
    if (IsNew)
      Units.push_back(Unit);
    return It->second;
  };
  llvm::for_each(Roots, IndexOf);
  if (Rules.InfersEffects) {
    llvm::for_each(Rules.Targets.exports(), IndexOf);
    llvm::for_each(Rules.Constants.exports(), IndexOf);
  }
  std::vector<GraphNode> Nodes;
  while (Nodes.size() < Units.size()) {
    Body &Caller = bodyOf(Units[Nodes.size()]);
    link(Caller);
    GraphNode &Node = Nodes.emplace_back();
    if (const auto *Function = dyn_cast<FunctionDecl>(Caller.Unit);
        Function && (Rules.Shared.find(Function) || Imports::isExported(Function)))
      Node.Symbol = Boundary.symbolOf(Function);
    Node.TouchesGradual = Caller.Found.Touches.Gradual;
    Node.TouchesHandles = Caller.Found.TouchesHandles;
    for (const Body *Callee : Caller.Callees)
      if (Callee->IsImported) {
        Node.Imports.push_back(Boundary.symbolOf(cast<FunctionDecl>(Callee->Unit)));
        // A model file may have recorded what it does.
        Node.TouchesHandles |= Callee->Found.TouchesHandles;
      } else {
        Node.Callees.push_back(IndexOf(Callee->Unit));
      }
  }
  return {std::move(Nodes), std::move(Units)};
}

} // namespace rask
