// The lives of plain variables, structs and objects: what own/Slots.h is told when they are made,
// copied and destroyed. Under the full discipline none of this emits anything.
#pragma once

#include "lower/Lowering.h"

namespace rask {

class StorageLowering : Lowering {
public:
  explicit StorageLowering(const Lowering &Parts) : Lowering(Parts) {}

  /// Whether objects of the type get a location. The inside of a library's class is its own affair.
  bool isFollowed(clang::QualType Type) const;
  /// The step from an object to its field. The members of a union share one.
  static llvm::StringRef stepTo(const clang::FieldDecl *Field);
  /// Gives an lvalue its location and, if it is a scalar, the value that is there.
  void place(Value &Object, const Location &At, clang::QualType Type,
             bool SharesWithHandle = false);
  /// Whether it is a number in a union that can hold a handle in its place.
  static bool sharesSlotWithHandle(const clang::FieldDecl *Field);
  /// Whatever is written to an array or a struct in a union changes the number beside it.
  void exposeOverlapping(const Location &Object, const clang::FieldDecl *Field, Loc At);
  Location global(const clang::VarDecl *Variable);

  /// Gives a variable that has been bound its storage. A parameter has an `Interface`.
  void allocate(const clang::VarDecl *Variable, const Operand *Init,
                const std::optional<AccessPath> &Interface = {});
  /// Makes the variable's storage, if it has any of its own, end with the scope.
  void endWithScope(const clang::VarDecl *Variable, Place *Holder);
  /// The slot for what a struct holds, if a habit speaks of that (lower/calls/Habits.cpp).
  Location contentsOf(const clang::VarDecl *Variable) const { return Contents.lookup(Variable); }
  /// A cell that keeps hold of a resource until the end of the full expression.
  Location temporary(CellId Cell, Loc At);
  /// The value as it is now, which keeps hold of its resource as long.
  Number keep(Number Value, Loc At);
  Location temporary(clang::QualType Type, Loc At, Place *Holder = nullptr);

  /// `To` is a new object, a field or an element. Where it is not followed, `From` escapes.
  void initialize(const Location &To, clang::QualType Type, const Operand &From);
  void copy(const Location &To, const Location &From, clang::QualType Type, Loc At);
  void zero(const Location &Object, clang::QualType Type, Loc At);
  /// Runs the destructors of an object, of its fields and of its bases.
  void destroy(const Location &Object, const Ref &Holder, clang::QualType Type, Loc At,
               bool IsVirtual = false);
  void destroyMembers(const Location &Object, const Ref &Holder, const clang::CXXRecordDecl *Class,
                      Loc At);

  /// The pointer that `new` returns; `Made` is the new object's initialiser.
  Number allocateByNew(const clang::CXXNewExpr *E, const Operand &Made);
  /// A smart pointer of type `Owner` takes the pointer, and will end it with its deleter.
  void checkDeleter(clang::QualType Owner, const Operand &Pointer);
  void freeByDelete(const clang::CXXDeleteExpr *E, const Operand &Pointer);

private:
  using LeafVisitor = llvm::function_ref<void(llvm::ArrayRef<llvm::StringRef>, clang::QualType)>;
  /// Visits the scalars in a type. Returns false, and visits none, if there are too many.
  bool forEachScalar(clang::QualType Type, LeafVisitor Visit);
  const Shape *handleOf(const FunctionModel *Allocator);

  /// The variables that own storage, and the type of the object in it.
  llvm::DenseMap<const clang::VarDecl *, std::pair<Location, clang::QualType>> Owned;
  llvm::DenseMap<const clang::VarDecl *, Location> Contents;
};

} // namespace rask
