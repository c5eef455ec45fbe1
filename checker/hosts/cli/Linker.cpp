#include "hosts/cli/Linker.h"

#include "Engine.h"
#include "hosts/cli/Inputs.h"
#include "summary/Habits.h"
#include "support/Digest.h"
#include "clang/Basic/Stack.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringSet.h"

using llvm::ArrayRef;
using llvm::StringRef;

namespace rask {

bool hasUnreadCode(const UnitResult &Result) {
  return !Result.Graph.empty() && Result.Graph.back().Symbol == UnreadSymbol;
}

/// A file that is built twice votes once.
static std::map<std::string, ExportedSummary> decideHabits(ArrayRef<Unit> Units,
                                                           ArrayRef<UnitResult> Results) {
  HabitTally Tally;
  llvm::StringSet<> Files, Symbols;
  for (auto [Source, Result] : llvm::zip_equal(Units, Results))
    if (!Result.Graph.empty() && Files.insert(Source.CanonicalFile).second)
      for (const GraphNode &Node : Result.Graph)
        for (const Vote &One : Node.Votes) {
          Tally.add(One);
          if (One.Says == Vote::Verdict::For)
            Symbols.insert(One.Symbol);
        }
  std::map<std::string, ExportedSummary> Habits;
  for (StringRef Symbol : Symbols.keys())
    if (Signs After = Tally.decide(Symbol); After.any())
      Habits.emplace(Symbol, exportHabit(Symbol, After));
  return Habits;
}

Linker::Linker(ArrayRef<Unit> Units, llvm::MutableArrayRef<UnitResult> Results,
               std::vector<unsigned> Checked, bool WantsAll)
    : Results(Results), Graph(Units, Results), Habits(decideHabits(Units, Results)),
      Unsettled(std::move(Checked)), WantsAll(WantsAll) {
  clang::noteBottomOfStack();
  for (auto [Index, Result] : llvm::enumerate(Results))
    if (hasUnreadCode(Result))
      Unread.push_back(Index);
}

/// A chain of calls can be as long as the program.
static void recurse(llvm::function_ref<void()> Step) {
  clang::runWithSufficientStackSpace([] {}, Step);
}

Linker::Function &Linker::functionAt(FunctionId Id) {
  auto [It, IsNew] = Functions.try_emplace(Id, Function{{}});
  if (IsNew)
    It->second.Reaches = Graph.reachOf(Id.Unit, Id.Node);
  return It->second;
}

bool Linker::closesCycle(unsigned From, StringRef Symbol, Asker For) const {
  return For && llvm::any_of(Graph.definitions(From, Symbol), [&](FunctionId One) {
           return Graph.cycleOf(One) == Graph.cycleOf(*For);
         });
}

Recursion *Linker::recursionOf(FunctionId Id) {
  size_t Members = Graph.crossingsOf(Id).size();
  return Members == 0 ? nullptr : &Recursions.try_emplace(Graph.cycleOf(Id), Members).first->second;
}

std::optional<bool> Linker::mayTouchHandles(FunctionId Id) {
  Function &Known = functionAt(Id);
  if (Known.MayTouchHandles || std::exchange(Known.AskedOfHandles, Round) == Round)
    return Known.MayTouchHandles;
  bool Touches = false, IsOpen = false;
  // What any function of a cycle does, all of them do.
  llvm::SmallVector<FunctionId> Group(Graph.crossingsOf(Id));
  Group.push_back(Id);
  for (FunctionId Member : Group) {
    const ProgramGraph::Reach &Reaches = functionAt(Member).Reaches;
    Touches |= Reaches.TouchesHandles;
    for (StringRef Symbol : Reaches.Imports)
      if (!Touches)
        recurse([&] {
          std::optional<bool> Answer = touchesHandles(Member.Unit, Symbol, Member);
          Touches = Answer.value_or(false);
          IsOpen |= !Answer;
        });
  }
  if (Touches || !IsOpen)
    Known.MayTouchHandles = Touches;
  return Known.MayTouchHandles;
}

std::optional<bool> Linker::touchesHandles(unsigned From, StringRef Symbol, Asker For) {
  if (closesCycle(From, Symbol, For))
    return false;
  bool IsOpen = false;
  for (FunctionId One : Graph.definitions(From, Symbol)) {
    std::optional<bool> May = mayTouchHandles(One);
    const ExportedSummary *Does = May.value_or(false) ? summaryOf(One) : nullptr;
    if (Does && Does->TouchesHandles)
      return true;
    IsOpen |= May.value_or(true) && !Does;
  }
  return IsOpen ? std::nullopt : std::optional(false);
}

std::optional<Linker::View> Linker::viewOf(unsigned From, ArrayRef<StringRef> Symbols, Asker For) {
  bool IsOpen = false;
  for (StringRef Symbol : Symbols)
    if (!closesCycle(From, Symbol, For))
      for (FunctionId One : Graph.definitions(From, Symbol))
        recurse([&] { IsOpen |= !summaryOf(One); });
  if (IsOpen)
    return std::nullopt;
  View Made;
  std::vector<std::string> Meanings;
  const Recursion *Cycle = For ? recursionOf(*For) : nullptr;
  if (Cycle && Cycle->isOptimistic())
    Meanings.emplace_back("optimistic");
  for (StringRef Symbol : Symbols) {
    std::vector<std::string> &Texts = Made.Imports[Symbol.str()];
    Meanings.push_back(Symbol.str());
    bool Closes = closesCycle(From, Symbol, For);
    if (Closes && !Cycle) {
      Texts.emplace_back(AnySummary);
      continue;
    }
    for (FunctionId One : Graph.definitions(From, Symbol)) {
      ArrayRef<FunctionId> Members = Graph.crossingsOf(One);
      const ExportedSummary &Does =
          Closes ? (*Cycle)[llvm::find(Members, One) - Members.begin()] : *summaryOf(One);
      Texts.push_back(Does.Text);
      Meanings.push_back(Does.Meaning);
    }
  }
  Made.Basis = Symbols.empty() ? "" : digestAll(Meanings);
  return Made;
}

const ExportedSummary *Linker::summaryOf(FunctionId Id) {
  Function &Known = functionAt(Id);
  if (Known.Does || std::exchange(Known.AskedOfSummary, Round) == Round)
    return Known.Does ? &*Known.Does : nullptr;
  const ExportedSummary *Does = settleCycle(Id) ? inferredNow(Id) : nullptr;
  return Does ? &Known.Does.emplace(*Does) : nullptr;
}

bool Linker::settleCycle(FunctionId Id) {
  Recursion *Cycle = recursionOf(Id);
  ArrayRef<FunctionId> Members = Graph.crossingsOf(Id);
  while (Cycle && !Cycle->isSettled()) {
    std::vector<ExportedSummary> Next;
    for (FunctionId Member : Members)
      if (const ExportedSummary *Does = inferredNow(Member))
        Next.push_back(*Does);
    if (Next.size() < Members.size())
      return false;
    Cycle->revise(std::move(Next));
  }
  return true;
}

const ExportedSummary *Linker::inferredNow(FunctionId Id) {
  std::optional<View> Given = viewOf(Id.Unit, functionAt(Id).Reaches.Imports, Id);
  if (!Given) {
    Waiting.insert(Id.Unit);
    return nullptr;
  }
  for (const ExportedSummary &One : Results[Id.Unit].Exports)
    if (One.Symbol == Graph[Id].Symbol && One.Basis == Given->Basis)
      return &One;
  request(Id, std::move(*Given));
  return nullptr;
}

/// Functions share a request, and so the summaries of their helpers, if their imports agree.
void Linker::request(FunctionId Id, View Given) {
  Assignment &Next = assignmentOf(Id.Unit);
  const Recursion *Cycle = recursionOf(Id);
  bool IsOptimistic = Cycle && Cycle->isOptimistic();
  auto [Expected, IsNew] = Next.Expected.try_emplace(Graph[Id].Symbol);
  if (!IsNew)
    return;
  Expected->second = {
      Graph[Id].Symbol, NoSummary, NoSummary, false, Given.Basis, Cycle ? Cycle->revision() : 0};
  std::vector<InferenceRequest> &Requests = Next.Task.Requests;
  auto Shared = llvm::find_if(Requests, [&](const InferenceRequest &Other) {
    return Other.IsOptimistic == IsOptimistic &&
           llvm::all_of(Given.Imports, [&](const auto &Entry) {
             auto It = Other.Imports.find(Entry.first);
             return It == Other.Imports.end() || It->second == Entry.second;
           });
  });
  InferenceRequest &Into = Shared == Requests.end() ? Requests.emplace_back() : *Shared;
  Into.IsOptimistic = IsOptimistic;
  Into.Imports.merge(Given.Imports);
  Into.Symbols.push_back(Graph[Id].Symbol);
}

std::optional<Linker::View> Linker::viewForFindings(unsigned From) {
  ArrayRef<GraphNode> Nodes = ArrayRef(Results[From].Graph).drop_back(hasUnreadCode(Results[From]));
  std::vector<std::vector<unsigned>> Callers(Nodes.size());
  llvm::SetVector<unsigned> Checked;
  bool IsOpen = false;
  for (auto [Index, Node] : llvm::enumerate(Nodes)) {
    for (unsigned Callee : Node.Callees)
      Callers[Callee].push_back(Index);
    bool Touches = Node.TouchesHandles;
    for (const std::string &Symbol : Node.Imports) {
      std::optional<bool> Answer = touchesHandles(From, Symbol, std::nullopt);
      Touches |= Answer.value_or(false);
      IsOpen |= !Answer;
    }
    if (Touches)
      Checked.insert(Index);
  }
  for (size_t I = 0; I < Checked.size(); ++I)
    Checked.insert(Callers[Checked[I]].begin(), Callers[Checked[I]].end());
  for (auto [Index, Node] : llvm::enumerate(Nodes))
    if (Node.TouchesGradual || llvm::any_of(Node.Votes, [&](const Vote &One) {
          const bool OnlyTells =
              One.On == Vote::Topic::Field && One.Says != Vote::Verdict::Abstains;
          return One.On != Vote::Topic::Loan && !OnlyTells && Habits.contains(One.Symbol);
        }))
      Checked.insert(Index);
  std::optional<View> Given =
      viewOf(From, Graph.reachOf(From, Checked.getArrayRef()).Imports, std::nullopt);
  if (IsOpen || !Given)
    return std::nullopt;
  std::vector<std::string> Meanings = {Given->Basis};
  for (unsigned Index : Checked)
    for (const Vote &One : Nodes[Index].Votes)
      if (auto Habit = Habits.find(One.Symbol);
          Habit != Habits.end() &&
          Given->Imports.try_emplace(One.Symbol, std::vector{Habit->second.Text}).second)
        Meanings.push_back(Habit->second.Meaning);
  if (Meanings.size() > 1)
    Given->Basis = digestAll(Meanings);
  return Given;
}

/// While a unit is parsed anyway, it infers what a later round might come back for.
void Linker::addWhatIsReady(unsigned From) {
  for (unsigned Node = 0; Node < Results[From].Graph.size(); ++Node) {
    FunctionId Id{From, Node};
    auto IsReady = [&](StringRef Symbol) {
      return closesCycle(From, Symbol, Id) ||
             llvm::all_of(Graph.definitions(From, Symbol),
                          [&](FunctionId One) { return functionAt(One).Does.has_value(); });
    };
    if (Graph.isImported(Id) && llvm::all_of(functionAt(Id).Reaches.Imports, IsReady))
      summaryOf(Id);
  }
}

void Linker::checkUnreadCode() {
  std::erase_if(Unread, [&](unsigned Index) {
    bool IsOpen = false;
    for (const std::string &Symbol : Results[Index].Graph.back().Imports) {
      std::optional<bool> Touches = touchesHandles(Index, Symbol, std::nullopt);
      if (Touches.value_or(false))
        return ToRead.insert(Index).second;
      IsOpen |= !Touches;
    }
    return !IsOpen;
  });
}

std::vector<Assignment> Linker::nextRound() {
  ++Round;
  Waiting.clear();
  checkUnreadCode();
  std::erase_if(Unsettled, [&](unsigned Index) {
    if (!Results[Index].Failure.empty())
      return true;
    std::optional<View> Given = viewForFindings(Index);
    if (Given && Given->Basis == Results[Index].Basis)
      return true;
    if (!Given) {
      Waiting.insert(Index);
      return false;
    }
    Assignment &Next = assignmentOf(Index);
    Next.Task.Checks = true;
    Next.Task.Imports = std::move(Given->Imports);
    Next.Basis = Given->Basis;
    return false;
  });
  for (unsigned Index = 0; WantsAll && Index < Results.size(); ++Index)
    for (unsigned Node = 0; Node < Results[Index].Graph.size(); ++Node)
      if (FunctionId Id{Index, Node};
          Graph.isImported(Id) ||
          (!Graph[Id].Symbol.empty() && !Graph[Id].Symbol.starts_with("main/") &&
           !Graph[Id].Symbol.starts_with(SharedPrefix)))
        summaryOf(Id);

  // A unit that would have to be parsed again later waits, as long as another can go on.
  auto Waits = [&](const auto &Entry) { return Waiting.contains(Entry.first); };
  if (!llvm::all_of(Planned, Waits))
    std::erase_if(Planned, Waits);
  for (unsigned Index : llvm::make_first_range(Planned))
    addWhatIsReady(Index);
  std::vector<Assignment> Tasks;
  for (auto &Entry : std::exchange(Planned, {}))
    Tasks.push_back(std::move(Entry.second));
  assert((!Tasks.empty() || Unsettled.empty()) && "the findings of a unit wait for nothing");
  return Tasks;
}

void Linker::complete(const Assignment &Done, UnitResult Result) {
  UnitResult &Known = Results[Done.Unit];
  std::erase_if(Known.Exports, [&](const ExportedSummary &One) {
    auto Newer = Done.Expected.find(One.Symbol);
    return Newer != Done.Expected.end() && Newer->second.Revision == One.Revision;
  });
  for (const auto &[Symbol, Expected] : Done.Expected) {
    auto It = std::ranges::find(Result.Exports, Symbol, &ExportedSummary::Symbol);
    Known.Exports.push_back(It == Result.Exports.end() ? Expected : *It);
    Known.Exports.back().Basis = Expected.Basis;
    Known.Exports.back().Revision = Expected.Revision;
  }
  // If a file has changed since the first task, its two answers keep the result out of later runs.
  addInputs(Known.Inputs, Result.Inputs);
  if (!Done.Task.Checks && Result.Failure.empty())
    return;
  // The graph stays where it is in memory, since its symbols are referred to.
  Result.Graph = std::move(Known.Graph);
  Result.Exports = std::move(Known.Exports);
  Result.Basis = Done.Basis;
  Result.Inputs = std::move(Known.Inputs);
  Known = std::move(Result);
}

std::vector<std::string> Linker::summaries() const {
  std::map<std::pair<std::string, std::string>, std::string> Sorted;
  for (const auto &[Id, Known] : Functions)
    if (Known.Does && Known.Does->Text != NoSummary && Known.Does->Text != AnySummary)
      Sorted.try_emplace({Known.Does->Symbol, Known.Does->Meaning}, Known.Does->Text);
  for (const auto &[Symbol, Habit] : Habits)
    Sorted.try_emplace({Symbol, Habit.Meaning}, Habit.Text);
  auto Texts = llvm::make_second_range(Sorted);
  return {Texts.begin(), Texts.end()};
}

} // namespace rask
