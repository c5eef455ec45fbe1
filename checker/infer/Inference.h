// Infers the summaries of a unit's functions from their bodies: callees first, and the functions of
// a recursive cycle together, until nothing changes.
//
// Only what a checked function can depend on is inferred. Which summaries a body gets to see
// depends on that body alone, so the answer is the same in whichever order functions are asked for.
#pragma once

#include "calls/Survey.h"
#include "infer/Destructors.h"
#include "infer/Imports.h"
#include "lower/Lower.h"

#include <deque>

namespace rask {

class Inference {
public:
  /// A body, and what is known of it.
  struct Body {
    const clang::Decl *Unit;
    Survey Found;
    /// Those of its callees whose bodies may be read.
    std::vector<Body *> Callees = {};
    /// It or something that it calls touches a gradual value, or a handle.
    bool ReachesGradual = false, ReachesHandles = false;
    /// It or something that it calls names a function of another unit.
    bool ReachesImports = false;
    /// It has no `return`, and calls something that may not return either.
    bool MayNotReturn = false;
    std::optional<Summary> Does = {};
    /// For a destructor. `Does` trusts these, so that no caller is blamed as well.
    std::vector<ForgottenField> Forgotten = {};
    /// Another unit defines it, so `Does` is all that is known.
    bool IsImported = false;
    /// A hash of all the imports that it reaches. Its summary depends on nothing else that varies.
    size_t Basis = 0;
    bool IsLinked = false, IsClassified = false, IsSummarised = false;
  };

  /// What one inference on a unit leaves for the next, which may have other imports.
  struct Memo {
    struct Result {
      std::optional<Summary> Does;
      std::vector<ForgottenField> Forgotten = {};
    };
    llvm::DenseMap<const clang::Decl *, Survey> Surveys;
    /// By function and basis.
    std::map<std::pair<const clang::Decl *, size_t>, Result> Results;
  };

  Inference(Contract &Rules, OtherBodies &Others, bool StrictExceptions,
            const ImportedSummaries *Given, Memo &Earlier)
      : Rules(Rules), Others(Others), StrictExceptions(StrictExceptions), Boundary(Rules, Given),
        Earlier(Earlier) {}

  /// See InferenceRequest::IsOptimistic. Call it before anything else.
  void beOptimistic() { HasEarlyImports = true; }

  const Survey &surveyOf(const clang::Decl *Unit) { return bodyOf(Unit).Found; }
  /// Whether the body, or a callee on its behalf, acquires or releases a gradual value.
  bool hasGradualValues(const clang::Decl *Unit);
  /// Whether its findings are sure to depend on the summaries of other units.
  bool needsImports(const clang::Decl *Unit);
  /// Infers all that summaryOf() can be asked while `Unit` is lowered.
  void prepare(const clang::Decl *Unit, Discipline Under);
  const Summary *summaryOf(const clang::Decl *Caller, const clang::FunctionDecl *Callee,
                           Discipline Under);
  /// Infers the summary of a function that nothing may call. Null if it cannot have one.
  const Summary *infer(const clang::FunctionDecl *Definition);
  /// If `Unit` is a destructor: the life of each field that it forgets.
  std::vector<std::unique_ptr<Lowered>> lowerForgottenFields(const clang::Decl *Unit);

  /// The graph of the given bodies and all that they reach, and the declaration of each node.
  std::pair<std::vector<GraphNode>, std::vector<const clang::Decl *>>
  callGraph(llvm::ArrayRef<const clang::Decl *> Roots);
  ExportedSummary publish(const clang::FunctionDecl *Definition) {
    return Boundary.publish(Definition, infer(Definition));
  }

private:
  Body &bodyOf(const clang::Decl *Unit);
  bool canBeSummarised(const Body &Callee) const;
  void link(Body &Caller);
  /// Whether lowering `Caller` goes by the summary of `Callee`.
  bool sees(const Body &Caller, const Body &Callee, Discipline Under) const;
  /// Visits the cycles among the bodies that `Edges` reach from `Root`, callees first.
  void forEachCycle(Body &Root, llvm::function_ref<bool(const Body &, const Body &)> Follows,
                    llvm::function_ref<void(llvm::ArrayRef<Body *>, bool IsRecursive)> Visit);
  void classify(Body &Root);
  void summarise(Body &Root);
  void summariseCycle(llvm::ArrayRef<Body *> Cycle, bool IsRecursive);
  void solveCycle(llvm::ArrayRef<Body *> Cycle);
  /// The summaries that a recursive function has had.
  struct Revisions {
    unsigned Count = 0;
    /// Whether one of them named a longer path than the one before it.
    bool HasDeepened = false;
    /// The finest level of detail that is still tried. A coarse summary makes the next round
    /// easier, so going back to a finer one could repeat for ever.
    size_t FirstLevel = 0;
  };
  /// With `IsOptimistic`, cases stay apart even if something hidden may decide between them.
  std::optional<Summary> summariseOnce(Body &Function, bool IsOptimistic, Revisions &SoFar);
  Summary summariseStandIn(const Body &Function);
  void excuseCallers(Body &Destructor, Summary &Does);

  Contract &Rules;
  OtherBodies &Others;
  bool StrictExceptions, HasEarlyImports = false;
  Imports Boundary;
  Memo &Earlier;
  std::deque<Body> Storage;
  llvm::DenseMap<const clang::Decl *, Body *> Bodies;
};

} // namespace rask
