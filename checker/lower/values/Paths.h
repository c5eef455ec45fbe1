// Access paths such as `conn->log`. Two mentions of one path are one object, until something that
// the path depends on is written.
#pragma once

#include "lower/Lowering.h"

namespace rask {

class PathTable : Lowering {
public:
  explicit PathTable(const Lowering &Parts) : Lowering(Parts) {}

  PathId path(PathId Base, uintptr_t Step, CellId DependsOn = None);
  PathId path(const clang::NamedDecl *Root, CellId DependsOn);
  Ref borrow(const Shape *Is, PathId Path, const clang::Expr *E, Loc At);
  /// What is known of a scalar in memory, if anything can be.
  Number factAt(PathId Path, clang::QualType Type);
  /// A number that stands for all of an object, and that is forgotten when that may change.
  Number stateOf(const Value &Object);
  /// Forgets what a loop has read from memory since `First`, for its next iteration.
  void forgetFactsRead(size_t First);
  void mayChangeThrough(const Value &V);
  /// After `current = spare`, `*current` is another object.
  void noteWrite(const Value &V);
  Ref pointee(const Operand &Pointer);
  /// What is reached through the path is not checked, since its storage has a finding.
  void silence(PathId Path) { Infos[Path].Silenced = true; }
  /// A function has been called that may change what the paths reach.
  void noteCall() { Code.set(Called, Range()); }
  /// Records a fact that a loop may change.
  void noteFactRead(CellId Fact) { FactsRead.push_back(Fact); }
  size_t factsRead() const { return FactsRead.size(); }

private:
  struct PathInfo {
    /// A write to any of these makes the path name another object.
    llvm::SmallVector<CellId, 2> DependsOn;
    const clang::NamedDecl *Root = nullptr;
    Place *Object = nullptr;
    bool Silenced = false;
    /// The value of the scalar that is there, and the cell written when the root may be changed.
    CellId Fact = None, Changed = None;
    /// The cell that is written whenever the pointer that is there is.
    CellId Written = None;
  };

  CellId writtenCell(PathId Pointer);
  std::map<std::tuple<PathId, uintptr_t, CellId>, PathId> PathIds;
  std::vector<PathInfo> Infos = {PathInfo()};
  std::vector<CellId> FactsRead;
  CellId Called = Code.number();
};

} // namespace rask
