// What lowering knows about the result of an expression.
#pragma once

#include "own/Facts.h"
#include "own/Memory.h"

#include "clang/AST/ExprCXX.h"

namespace rask {

/// Identifies an object that is reached through pointers and fields, such as `conn->log`, so that
/// two mentions of it are one place. 0 means that it has no identity.
using PathId = unsigned;

struct Operand;

struct Value {
  /// The place that it is or, with IsAddress, that it points to.
  Ref Where;
  bool IsAddress = false;
  /// A temporary or an xvalue: its owner lets it be moved from.
  bool Movable = false;
  Number Num;
  PathId Path = 0;
  /// Where an lvalue or an object is in plain memory, if that is followed.
  Location At;

  /// It is a field or an out-parameter that owns what it points to, or with PointsToOwner, the
  /// address
  /// of one.
  Ref Owner;
  bool PointsToOwner = false;

  /// The local that a write to this lvalue, or through this address, changes.
  const clang::VarDecl *Variable = nullptr;
  /// It is only a field or an element of Variable.
  bool IsPart = false;
  /// The mention of a variable that this rvalue was read from.
  const clang::DeclRefExpr *ReadFrom = nullptr;

  /// The lambda that it is or wraps.
  const clang::CXXRecordDecl *Closure = nullptr;
  /// The function that it names or points to.
  const clang::FunctionDecl *Function = nullptr;
  /// The references in the result of `std::tie`.
  std::vector<Operand> Tied;

  static Value of(Number N);
  static Value at(const Ref &Where, bool Movable);
  /// The shape of the value itself, not of what it points to.
  const Shape *shape() const { return IsAddress ? nullptr : Where.shape(); }
};

/// A value that is handed to a call or stored.
struct Operand {
  Value V;
  /// Null where a model makes up the operand.
  clang::QualType Type;
  clang::SourceLocation Loc;
  const clang::Expr *Source = nullptr;
};

inline Value Value::of(Number N) {
  Value V;
  V.Num = N;
  return V;
}

inline Value Value::at(const Ref &Where, bool Movable) {
  Value V;
  V.Where = Where;
  V.Movable = Movable;
  if (Place *Only = Where.only(); Only && Only->Number != None)
    V.Num = Number::in(Only->Number);
  return V;
}

struct Call {
  /// Null in a call through a pointer.
  const clang::FunctionDecl *Callee = nullptr;
  const clang::FunctionProtoType *Type = nullptr;
  clang::SourceLocation Loc;
  /// Null for a call that a model makes.
  const clang::Expr *Source = nullptr;
  /// The declared type of the result; for a constructor, the class.
  clang::QualType Result;
  /// The object of a member call, before any conversion to a base.
  std::optional<Operand> Object;
  const FunctionModel *Model = nullptr;
  bool IsVirtual = false;
  /// A lambda that is called here may consume what it captures by reference.
  bool InPlace = false;
  /// A destructor that runs as its object ends, not one that the code calls by name.
  bool IsImplicit = false;

  std::vector<Operand> Arguments;

  /// Null for a variadic argument.
  clang::QualType parameterType(unsigned Index) const {
    if (Callee)
      return Index < Callee->getNumParams() ? Callee->getParamDecl(Index)->getType()
                                            : clang::QualType();
    return Type && Index < Type->getNumParams() ? Type->getParamType(Index) : clang::QualType();
  }
};

} // namespace rask
