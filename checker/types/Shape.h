// The shape of a type: the tree of linear values inside it.
//
//   struct [[rask::linear]] Job { std::optional<File> log; int id; };
//
//   Job: record ─ log: choice ┬ none
//                             └ value: record (File, owed)
#pragma once

#include "summary/Discipline.h"
#include "summary/Model.h"

#include "clang/AST/Type.h"

namespace rask {

struct Shape {
  enum class Kind {
    /// Holds all its parts: a class, an array, a tuple, a closure, an enum or a handle.
    Record,
    /// Holds one of its parts.
    Choice,
    /// A scope guard. Its one part, if it has any, is a linear callable.
    Guard,
  };
  struct Part {
    /// Null where the part holds nothing linear.
    const Shape *Inner = nullptr;
    clang::QualType Type;
    /// The name of a field or a case.
    std::string Name;
    /// The field, or the class of a base.
    const clang::Decl *Declaration = nullptr;
    bool IsBase = false;
    /// The field is a pointer that owns the value, or is null.
    bool IsPointer = false;
  };

  Kind Is = Kind::Record;
  clang::QualType Type;
  /// What messages call the type.
  std::string Name;
  llvm::StringRef Hint;
  const TypeModel *Model = nullptr;
  std::vector<Part> Parts;

  /// The object has an ownership state of its own, besides those of its parts.
  bool HasState = false;
  /// That state must be consumed. False for an affine type, and for an aggregate that is done once
  /// its fields are.
  bool Owed = false;
  /// It or a part must be consumed.
  bool Owes = false;
  /// A value that comes from elsewhere may be empty.
  bool MayBeEmpty = false;
  /// It is checked under the gradual discipline. Only types/ and own/ read this.
  bool Gradual = false;
  /// A plain class with gradual fields. It has no state, and owes only what it is seen to be given.
  bool IsHolder = false;
  /// An integer or pointer that stands for a resource.
  bool IsHandle = false;
  /// It has to be looked at, which any use does. It is never consumed.
  bool IsMustUse = false;
  /// Dropping it is safe, but work on it that can never be consumed is a mistake.
  bool HasFallback = false;
  /// A class that is linear only by the name that it goes by, or by its parameter's mark.
  bool IsAlias = false;
  /// Calling it consumes it.
  bool IsCallback = false;
  /// Its consuming members must call `discharge()`.
  bool NeedsDischarge = false;
  /// Too large, or recursive: one state stands for all that it holds.
  bool Folded = false;
  bool HasFoldedPart = false;
  bool IsArray = false;
  size_t Size = 1;

  /// Stands for a handle that no model has named.
  static const Shape &anyHandle() {
    static const Shape Any = {.Type = {},
                              .Name = "handle",
                              .Hint = {},
                              .Parts = {},
                              .Owes = true,
                              .Gradual = true,
                              .IsHandle = true};
    return Any;
  }

  const clang::CXXRecordDecl *asClass() const {
    return Type.isNull() ? nullptr : Type->getAsCXXRecordDecl();
  }
};

} // namespace rask
