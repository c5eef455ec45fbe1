#include "hosts/cli/ProgramGraph.h"

#include "Engine.h"
#include "llvm/ADT/SCCIterator.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/Support/Path.h"

#include <array>

using llvm::ArrayRef;
using llvm::StringRef;

namespace rask {
namespace {
struct Vertex {
  unsigned *Cycle = nullptr;
  std::vector<Vertex *> Edges;
};
} // namespace
} // namespace rask

template <> struct llvm::GraphTraits<rask::Vertex *> {
  using NodeRef = rask::Vertex *;
  using ChildIteratorType = std::vector<NodeRef>::iterator;
  static NodeRef getEntryNode(NodeRef Root) { return Root; }
  static ChildIteratorType child_begin(NodeRef From) { return From->Edges.begin(); }
  static ChildIteratorType child_end(NodeRef From) { return From->Edges.end(); }
};

namespace rask {

/// The definitions whose symbols have the name as a part, in Itanium's mangling, in Microsoft's, or
/// in that of a stand-in.
static const std::vector<FunctionId> &
instancesNamed(StringRef Name, const llvm::StringMap<std::vector<FunctionId>> &Defined,
               llvm::StringMap<std::vector<FunctionId>> &Known) {
  auto [Found, IsNew] = Known.try_emplace(Name);
  if (!IsNew)
    return Found->second;
  const std::array Spellings = {std::to_string(Name.size()) + Name.str(), Name.str() + "@",
                                "::" + Name.str() + "."};
  for (const auto &[Symbol, Definitions] : Defined)
    if (Name.empty() || llvm::any_of(Spellings, [&, Whole = Symbol](StringRef Part) {
          return Whole.contains(Part);
        }))
      llvm::append_range(Found->second, Definitions);
  llvm::sort(Found->second);
  return Found->second;
}

ProgramGraph::ProgramGraph(ArrayRef<Unit> Units, ArrayRef<UnitResult> Results)
    : Units(Units), Results(Results), HasMain(Units.size()), Meant(Units.size()) {
  assert(Units.size() == Results.size() && "each unit needs a result");
  llvm::StringMap<std::vector<FunctionId>> Defined;
  for (auto [Index, Result] : llvm::enumerate(Results))
    for (auto [Position, Node] : llvm::enumerate(Result.Graph))
      if (StringRef(Node.Symbol).starts_with("main/"))
        HasMain[Index] = true;
      else if (!Node.Symbol.empty() && Node.Symbol != UnreadSymbol)
        Defined[Node.Symbol].push_back({unsigned(Index), unsigned(Position)});
  llvm::StringMap<std::vector<FunctionId>> Instances;
  for (auto [Index, Result] : llvm::enumerate(Results))
    for (const GraphNode &Node : Result.Graph)
      for (const std::string &Symbol : Node.Imports)
        if (auto It = Defined.find(Symbol); It != Defined.end() && !Meant[Index].contains(Symbol))
          Meant[Index][Symbol] = choose(Index, It->second);
        else if (StringRef Name = Symbol; Name.consume_front(UnreadSymbol))
          Meant[Index][Symbol] = instancesNamed(Name, Defined, Instances);
  findCycles();
  if (dropSharedCycles())
    findCycles();
  findCrossings();
  for (const auto &OfUnit : Meant)
    for (const auto &Entry : OfUnit)
      Imported.insert(Entry.second.begin(), Entry.second.end());
}

/// Tables of functions would tie most of a program into one cycle, in which every call is trusted.
bool ProgramGraph::dropSharedCycles() {
  bool Dropped = false;
  for (auto [Index, Result] : llvm::enumerate(Results))
    for (auto [Node, Cycle] : llvm::zip(Result.Graph, Cycles[Index]))
      for (const std::string &Symbol : Node.Imports)
        if (Symbol.starts_with(SharedPrefix) &&
            llvm::any_of(definitions(Index, Symbol),
                         [&, Own = Cycle](FunctionId One) { return cycleOf(One) == Own; }))
          Dropped |= Meant[Index].erase(Symbol);
  return Dropped;
}

void ProgramGraph::findCrossings() {
  // Each revision infers the whole cycle again, and a large one seldom settles.
  constexpr unsigned MaxFunctions = 12;
  std::map<unsigned, unsigned> Sizes;
  std::set<unsigned> Ambiguous;
  for (auto [Index, Result] : llvm::enumerate(Results))
    for (auto [Node, Cycle] : llvm::zip(Result.Graph, Cycles[Index])) {
      ++Sizes[Cycle];
      for (const std::string &Symbol : Node.Imports)
        for (FunctionId One : definitions(Index, Symbol)) {
          if (cycleOf(One) != Cycle)
            continue;
          Crossings[Cycle].push_back(One);
          if (definitions(Index, Symbol).size() > 1)
            Ambiguous.insert(Cycle);
        }
    }
  std::erase_if(Crossings, [&](const auto &Entry) {
    return Sizes[Entry.first] > MaxFunctions || Ambiguous.contains(Entry.first);
  });
  for (std::vector<FunctionId> &Members : llvm::make_second_range(Crossings)) {
    llvm::sort(Members);
    Members.erase(llvm::unique(Members), Members.end());
  }
}

ArrayRef<FunctionId> ProgramGraph::crossingsOf(FunctionId Id) const {
  auto It = Crossings.find(cycleOf(Id));
  return It == Crossings.end() ? ArrayRef<FunctionId>() : ArrayRef(It->second);
}

/// The number of leading directories that two paths have in common.
static size_t sharedDepth(StringRef First, StringRef Second) {
  namespace path = llvm::sys::path;
  First = path::parent_path(First);
  Second = path::parent_path(Second);
  return std::distance(path::begin(First), std::mismatch(path::begin(First), path::end(First),
                                                         path::begin(Second), path::end(Second))
                                               .first);
}

/// A database does not say what is linked with what. The definitions that are meant are those built
/// nearest to the caller, and of these, those written nearest to it.
std::vector<FunctionId> ProgramGraph::choose(unsigned From, ArrayRef<FunctionId> Candidates) const {
  const Unit &Caller = Units[From];
  std::vector<FunctionId> Nearest;
  std::pair<size_t, size_t> Best;
  for (FunctionId One : Candidates) {
    const Unit &Callee = Units[One.Unit];
    const Config &Mine = Caller.Setup->Values, &Theirs = Callee.Setup->Values;
    // A unit cannot tell by itself that it passes all the callbacks of an external function.
    if (One.Unit == From && Candidates.size() == 1 && isSharedParameter((*this)[One].Symbol))
      return {One};
    // A summary speaks of the handles of its own models.
    if (One.Unit == From || (HasMain[From] && HasMain[One.Unit]) || Mine.Models != Theirs.Models ||
        Mine.OfMarks != Theirs.OfMarks)
      continue;
    if ((*this)[One].Symbol.starts_with(SharedPrefix)) {
      // So many targets seldom agree, and each would have to be inferred.
      constexpr size_t MaxContributors = 4;
      if (Nearest.size() == MaxContributors)
        return {};
      Nearest.push_back(One);
      continue;
    }
    std::pair<size_t, size_t> Nearness(0, sharedDepth(Caller.CanonicalFile, Callee.CanonicalFile));
    for (const std::string &Output : Caller.Outputs)
      for (const std::string &Other : Callee.Outputs)
        Nearness.first = std::max(Nearness.first, sharedDepth(Output, Other));
    if (Nearness > Best)
      Nearest.clear();
    if (Nearness >= Best)
      Nearest.push_back(One);
    Best = std::max(Best, Nearness);
  }
  return Nearest;
}

ArrayRef<FunctionId> ProgramGraph::definitions(unsigned From, StringRef Symbol) const {
  auto It = Meant[From].find(Symbol);
  return It == Meant[From].end() ? ArrayRef<FunctionId>() : ArrayRef(It->second);
}

void ProgramGraph::findCycles() {
  std::vector<std::vector<Vertex>> Vertices;
  Cycles.clear();
  for (const UnitResult &Result : Results) {
    Vertices.emplace_back(Result.Graph.size());
    Cycles.emplace_back(Result.Graph.size());
  }
  Vertex Root;
  for (auto [Index, Result] : llvm::enumerate(Results))
    for (auto [Node, At, Cycle] : llvm::zip(Result.Graph, Vertices[Index], Cycles[Index])) {
      Root.Edges.push_back(&At);
      At.Cycle = &Cycle;
      for (unsigned Callee : Node.Callees)
        At.Edges.push_back(&Vertices[Index][Callee]);
      for (const std::string &Symbol : Node.Imports)
        for (FunctionId One : definitions(Index, Symbol))
          At.Edges.push_back(&Vertices[One.Unit][One.Node]);
    }
  unsigned Next = 0;
  for (auto It = llvm::scc_begin(&Root); !It.isAtEnd(); ++It, ++Next)
    for (const Vertex *Member : *It)
      if (Member->Cycle)
        *Member->Cycle = Next;
}

ProgramGraph::Reach ProgramGraph::reachOf(unsigned From, ArrayRef<unsigned> Nodes) const {
  Reach Found;
  llvm::SetVector<unsigned> Reached(Nodes.begin(), Nodes.end());
  for (size_t I = 0; I < Reached.size(); ++I) {
    const GraphNode &Node = (*this)[{From, Reached[I]}];
    Reached.insert(Node.Callees.begin(), Node.Callees.end());
    Found.TouchesHandles |= Node.TouchesHandles;
    for (const std::string &Symbol : Node.Imports)
      if (!definitions(From, Symbol).empty())
        Found.Imports.emplace_back(Symbol);
  }
  llvm::sort(Found.Imports);
  Found.Imports.erase(llvm::unique(Found.Imports), Found.Imports.end());
  return Found;
}

} // namespace rask
