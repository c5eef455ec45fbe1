// A place is a linear value that the function can name: a variable, a temporary, or a part of one.
#pragma once

#include "flow/IR.h"
#include "types/Shape.h"

#include "clang/Basic/SourceLocation.h"

namespace clang {
class Expr;
class NamedDecl;
} // namespace clang

namespace rask {

struct Place {
  enum class Origin {
    Local,
    /// A parameter or capture that the function owns, or `*this` where the function ends it.
    Parameter,
    Temporary,

    /// Belongs to someone else, who expects it back.
    Borrowed,
  };

  const Shape *Is = nullptr;
  Place *Parent = nullptr;
  /// Its position among the parts of Parent.
  unsigned Index = 0;
  /// One for each part of the shape; null where that holds nothing linear.
  llvm::SmallVector<Place *, 2> Parts;
  /// Its own ownership state; the case of a choice, or whether a guard is armed; a handle's value.
  flow::CellId State = flow::None, Case = flow::None, Number = flow::None;
  /// For a modelled class with an empty state: 1 if it holds nothing, but is owed until it is
  /// tested.
  flow::CellId Untested = flow::None;
  /// For a gradual value with no empty state: 1 once a use has shown that it is live.
  flow::CellId ShownLive = flow::None;
  /// For a value that a summary speaks of: 1 once it is overwritten just as the caller gave it.
  flow::CellId Overwritten = flow::None;

  // A root is named by its declaration, or else by the expression that reaches it. A part has a
  // declaration if a structured binding names it.
  const clang::NamedDecl *Declaration = nullptr;
  const clang::Expr *Spelling = nullptr;
  bool IsThis = false;
  /// An exception that its handler has no name for.
  bool IsException = false;
  Origin From = Origin::Temporary;
  clang::SourceLocation Loc;
  /// Whether any code consumes it or hands it over. Kept on the root.
  bool Released = false;
  /// For a handle: a function by which some path releases it.
  const clang::NamedDecl *ReleasedBy = nullptr;
  /// For a value with a fallback, kept on the root: some call queries it, and some call may do
  /// work on it.
  bool IsQueried = false, MayBeChanged = false;
  /// A local reference or a fixed pointer also reaches it.
  bool HasAlias = false;
  /// What a slot of plain memory is called, which has no declaration of its own.
  std::string Name;
  /// It is an object that a pointer owns. `LeftBy` names what has left it to a raw pointer.
  bool IsPointee = false;
  llvm::StringRef LeftBy;
  /// It is the source of an RAII owner's move, so a part that a move leaves empty needs no refill.
  bool IsMoveSource = false;

  Place &root() { return Parent ? Parent->root() : *this; }
  const Place &root() const { return Parent ? Parent->root() : *this; }
  bool isBase() const { return Parent && Parent->Is->Parts[Index].IsBase; }
  /// The object that it is a base of, or itself.
  Place &mostDerived() { return isBase() ? Parent->mostDerived() : *this; }
  const Place &mostDerived() const { return isBase() ? Parent->mostDerived() : *this; }
  /// Whether the pointer that reaches it owns it, so that it is not there if that is null.
  bool isOwnedByPointer() const { return Parent ? Parent->Is->Parts[Index].IsPointer : IsPointee; }
  bool isTemporary() const { return !Parent && From == Origin::Temporary; }

  /// The part for a field or a base, or null.
  Place *partFor(const clang::Decl *Member) const {
    auto *const *It = llvm::find_if(Parts, [&](const Place *Part) {
      return Part && Is->Parts[Part->Index].Declaration == Member;
    });
    return It == Parts.end() ? nullptr : *It;
  }

  /// Visits it and everything inside it.
  void walk(llvm::function_ref<void(Place &)> Visit) {
    Visit(*this);
    for (Place *Part : Parts)
      if (Part)
        Part->walk(Visit);
  }
};

/// The place that an expression denotes. With a selector it is one of several, as for `c ? a : b`.
struct Ref {
  struct Target {
    /// Null for something that is not followed, such as a null pointer.
    Place *Where;
    flow::Mask When = flow::AnyValue;
    /// Some part of Where, but it is not known which.
    bool Vague = false;
  };

  Ref() = default;
  Ref(Place *Only) {
    if (Only)
      Targets.push_back({Only});
  }

  explicit operator bool() const { return any(); }
  Place *any() const {
    for (const Target &T : Targets)
      if (T.Where)
        return T.Where;
    return nullptr;
  }
  Place *only() const { return Selector == flow::None && !isVague() ? any() : nullptr; }
  const Shape *shape() const { return any() ? any()->Is : nullptr; }
  bool isVague() const {
    return llvm::any_of(Targets, [](const Target &T) { return T.Vague; });
  }

  /// Replaces each place that is known exactly.
  Ref map(llvm::function_ref<Place *(Place &)> Step) const {
    Ref Result = *this;
    for (Target &T : Result.Targets)
      if (T.Where && !T.Vague)
        T.Where = Step(*T.Where);
    return Result ? Result : Ref();
  }
  Ref vague() const {
    Ref Result = *this;
    for (Target &T : Result.Targets)
      T.Vague = true;
    return Result;
  }

  llvm::SmallVector<Target, 1> Targets;
  flow::CellId Selector = flow::None;
};

} // namespace rask
