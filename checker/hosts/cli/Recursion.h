// The summaries of functions that call each other across units, while they are being settled.
//
//   a.c: int walk(int n) { return n ? step(n) : open(...); }
//   b.c: int step(int n) { return walk(n - 1); }
//
// It goes as within a unit (infer/Inference.cpp). At first no call in the cycle comes back, which
// finds the base cases. Each revision then goes by the one before, until nothing changes.
#pragma once

#include "summary/Linkage.h"

#include "llvm/ADT/ArrayRef.h"

namespace rask {

class Recursion {
public:
  explicit Recursion(size_t Members) : Latest(Members, {"", NeverSummary, NeverSummary}) {}

  /// What a call to a member is taken to do.
  const ExportedSummary &operator[](size_t Member) const { return Latest[Member]; }
  /// Takes the summaries that were inferred from the present ones.
  void revise(std::vector<ExportedSummary> Next);

  unsigned revision() const { return Revision; }
  /// See InferenceRequest::IsOptimistic.
  bool isOptimistic() const { return Stage == Optimistic; }
  bool isSettled() const { return Stage == Settled; }

private:
  std::vector<ExportedSummary> Latest;
  unsigned Revision = 0;
  enum { Optimistic, Careful, Settled } Stage = Optimistic;
};

} // namespace rask
