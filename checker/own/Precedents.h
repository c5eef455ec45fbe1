// What a unit's callers of a function show about it.
//
//   job = job_new();        job = job_new();
//   announce(job);          announce(job);
//   job_free(job);          return;
//
// `announce` may keep its argument, for all that its body says. But one caller always frees the job
// afterwards, so the other has a leak.
#pragma once

#include "summary/Habits.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"

namespace clang {
class Decl;
} // namespace clang

namespace rask {

/// Stands for one operand of one callee, in the calls that pass it alike constants. 0 is none.
using Usage = uint32_t;
/// This bit marks the usage in which a callee gives an object. That may belong to a cache or a
/// parent as well, so that some callers are right to release it and others to leave it.
constexpr Usage GivesObject = 1 << 30;

/// For each usage, the results after which the value is the caller's to release.
using Precedents = flow::IdMap<Usage, Signs>;

/// What may follow a doubtful step, at a glance.
struct Sequel {
  Usage Of;
  /// If not, some path may leave the value with this step.
  bool IsReleased;
};

/// The same, going by the runs: the results after which one releases the value, and those after
/// which one leaves it with this step.
struct Testimony {
  Usage Of;
  Signs Released, Left;
};

/// Counts the callers. Most agree, so only those of a usage that is in dispute are asked in full.
class PrecedentTally {
public:
  using Witness = llvm::function_ref<std::vector<Testimony>(const clang::Decl *Function,
                                                            const flow::IdSet<Usage> &About)>;

  void add(const clang::Decl *Function, llvm::ArrayRef<Sequel> Sequels);
  Precedents decide(Witness Ask) const;
  /// The functions that go against one of these.
  llvm::SetVector<const clang::Decl *> dissenters(const Precedents &Decided) const;

private:
  struct Callers {
    llvm::SmallSetVector<const clang::Decl *, 2> Releasing, Leaving;
  };
  llvm::MapVector<Usage, Callers, flow::IdMap<Usage, unsigned>> All;
};

} // namespace rask
