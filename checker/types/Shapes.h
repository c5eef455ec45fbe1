// Decides what is linear, from marks and models.
#pragma once

#include "types/Marks.h"
#include "types/ModelIndex.h"
#include "types/Shape.h"

#include "clang/AST/DeclCXX.h"
#include "clang/AST/TemplateBase.h"

namespace rask {

/// The template arguments of a class type with packs expanded, as written where that is known.
llvm::SmallVector<clang::TemplateArgument, 4> templateArguments(clang::QualType Type);

/// The signature that a class such as `std::function` calls its callable with, or null.
const clang::FunctionProtoType *erasedSignature(clang::QualType Type);
/// The definition of a class type. Null for any other type, and for a class that is incomplete or
/// invalid, of which Clang can answer almost no question.
const clang::CXXRecordDecl *definitionOf(clang::QualType Type);
/// Whether `Type` is `Base` or a class derived from it. Either may be null.
bool isOrDerivesFrom(clang::QualType Type, clang::QualType Base);
/// The marks of a class. A specialisation with a consuming member takes those of its template.
Marks marksOfClass(const clang::RecordDecl *Record);
/// Whether the class has a destructor with a body of its own.
bool hasOwnDestructor(const clang::RecordDecl *Record);

class Shapes {
public:
  Shapes(const clang::ASTContext &Context, ModelIndex &Models, Discipline OfMarks)
      : Context(Context), Models(Models), OfMarks(OfMarks) {}

  /// Null if values of the type are not followed.
  const Shape *of(clang::QualType Type);
  /// The same, and sees the handle in `auto copy = std::move(handle)`, whose type has lost it.
  const Shape *of(const clang::VarDecl *Variable);
  /// The shape of `*this`. Unlike of(), it shows the fields of a class that owns them by RAII.
  const Shape *insideOf(const clang::CXXRecordDecl *Class);
  /// A handle or linear type that a model names.
  const Shape *of(const TypeModel &Model);

  /// The shape of one result that has to be looked at, though its type need not be.
  const Shape *mustUse(clang::QualType Type);
  /// The shape of a wrapper whose template arguments were deduced from these handles, if any is
  /// one.
  const Shape *holding(clang::QualType Wrapper, llvm::ArrayRef<const Shape *> Handles);
  /// The type of a member of a template's instance, with the handle put back for its parameter.
  clang::QualType asWritten(clang::QualType Member, const clang::Decl *Template,
                            llvm::ArrayRef<clang::TemplateArgument> Written);

  /// The shape of a type that must not be dropped or copied, if this is one.
  const Shape *strict(clang::QualType Type) { return strict(of(Type)); }
  static const Shape *strict(const Shape *S) {
    return S && S->Owes && !S->Gradual && !S->IsMustUse ? S : nullptr;
  }
  static Discipline disciplineOf(const Shape &S) {
    return S.Gradual ? Discipline::Gradual : Discipline::Full;
  }
  /// The shape of a field, or for an `owner` pointer, of what it points to.
  const Shape *of(const clang::FieldDecl *Field);
  const Shape *strict(const clang::FieldDecl *Field) { return strict(of(Field)); }
  /// The linear type that `Type` keeps in a container that can drop it, if any.
  const Shape *inContainer(clang::QualType Type);
  /// Whether the class has linear fields, but neither is linear nor has a destructor to end them.
  bool dropsItsFields(const clang::RecordDecl *Class);

  bool metLinearType() const { return MetLinearType; }

private:
  const Shape *compute(clang::QualType Type);
  const Shape *ofAlias(clang::QualType Type);
  const Shape *ofModelled(clang::QualType Type, const TypeModel &Model);
  const Shape *ofWrapper(clang::QualType Type, const TypeModel &Model,
                         llvm::ArrayRef<clang::TemplateArgument> Arguments);
  const Shape *ofInstanceWithHandles(clang::QualType Type);
  const Shape *ofClass(const clang::RecordDecl *Class);
  const Shape *ofArray(Shape Array, const Shape *Element, uint64_t Length);
  /// The shape of a class with all its linear bases and fields, whether or not it is followed.
  Shape layOut(const clang::RecordDecl *Class);
  void addFields(Shape &S, const clang::RecordDecl *Class);
  /// The shape of an element or a case. Null for what is trusted to whatever holds it.
  const Shape *held(clang::QualType Type);
  Shape named(clang::QualType Type) const;
  const Shape *finish(Shape S);
  const Shape *callback(clang::QualType Type, llvm::StringRef Name);
  /// The shape as part of a class whose destructor takes care of it.
  const Shape *withFallback(const Shape &Part);
  /// The outermost marked alias among the names that a type goes by, and the type behind it.
  std::pair<const clang::TypedefNameDecl *, clang::QualType> markedAlias(clang::QualType Type);
  bool isTracked(const clang::CXXRecordDecl *Class);

  const clang::ASTContext &Context;
  ModelIndex &Models;
  Discipline OfMarks;
  std::deque<Shape> Storage;
  /// Keyed by type, class or model.
  llvm::DenseMap<const void *, const Shape *> Known, Insides, Callbacks;
  llvm::SmallVector<const clang::RecordDecl *> InProgress;
  bool MetLinearType = false;
};

} // namespace rask
