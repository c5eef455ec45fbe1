// Follows the objects of a C library that has no model, by the names of its functions.
//
//   struct udev *udev_new(void);                 acquires its result
//   struct udev *udev_unref(struct udev *);      releases its argument
//
// An object is a pointer to a struct that the library keeps opaque, or that it both makes and
// frees. The words come from the handle type that has a `convention` in its model.
#pragma once

#include "summary/Model.h"

#include "clang/AST/Expr.h"
#include "llvm/ADT/DenseSet.h"

namespace rask {

/// Whether a header that is installed on the system declares it. The flags that `pkg-config` gives
/// do not make those system headers.
bool isInLibrary(const clang::Decl *D);

/// The words of `poptFreeContext` and of `popt_free_context` are the same.
bool hasWord(llvm::StringRef Name, llvm::ArrayRef<std::string> Words);

/// Whether 0 is the failure of a function with this result, as for a truth value or a pointer.
bool failsAtZero(clang::QualType Result);

/// Whether it is an unsigned type of 64 bits, which no size in an ordinary run comes near to
/// filling.
bool isWideSize(clang::QualType Type, const clang::ASTContext &Context);

/// Whether it is `char *`, `uint8_t *` or the like, with no `const`.
bool isWritableText(clang::QualType Type);

/// Whether it is a library's class that makes its own copy of the characters which it is given.
bool isStringClass(clang::QualType Type);

/// `Type` may be null.
bool pointsToConst(clang::QualType Type);

/// The struct that a pointer lets its holder change. Null for any other type, and for a null one.
const clang::RecordDecl *writableObjectOf(clang::QualType Type);

/// Whether it takes a parameter of the type that it returns, as `text = append(text, more)` does.
bool mayReturnArgument(const clang::FunctionDecl *Function);

/// Whether it is a library's struct with "error" in its name, or a pointer to one.
bool isErrorObject(clang::QualType Type);

/// Whether the function takes a library's error object to fill, such as a `GError **`.
bool reportsErrorsAside(const clang::FunctionDecl *Function);

class Conventions {
public:
  Conventions(const clang::ASTContext &Context, const ModelSet &Models)
      : Context(Context), Handle(Models.conventional()) {}

  /// Null if no model has a convention.
  const TypeModel *handle() const { return Handle; }
  bool isObject(clang::QualType Type) const { return objectOf(Type); }
  /// Whether the function releases its first argument. Any others are flags.
  bool releases(const clang::FunctionDecl *Function) const;
  /// Whether it has the name and the signature of a library's destructor, whatever its object is.
  bool seemsToEnd(const clang::FunctionDecl *Function) const;
  /// Whether its name says that it may release its last pointer, of whatever type that is.
  bool mayRelease(const clang::FunctionDecl *Function) const;
  /// Whether it has the name of a function that releases what it is given, as `job_put` has. A word
  /// such as `put` means something else where there is more than one argument.
  bool isNamedAsReleaser(const clang::NamedDecl *Callee, unsigned Arguments) const;
  /// Whether a word such as `alloc` or `dup` is some part of its name.
  bool isNamedAsAllocator(const clang::FunctionDecl *Callee) const;
  /// The same for a whole word of its name. `Callee` may be null.
  bool isNamedAsMaker(const clang::FunctionDecl *Callee) const;
  bool seemsToRelease(const clang::CallExpr *Call) const;
  /// Whether it returns a new string or block. Libraries seldom let that fail, so it is taken not
  /// to.
  bool allocates(const clang::FunctionDecl *Function) const;
  /// Where the function puts a new object: in its result, or through a parameter when it returns 0.
  std::optional<AccessPath> madeBy(const clang::FunctionDecl *Function) const;
  /// Whether it says why it has failed by putting a new object in its last parameter.
  bool makesError(const clang::FunctionDecl *Function) const;

private:
  const clang::RecordDecl *objectOf(clang::QualType Type) const;
  bool isNamed(const clang::FunctionDecl *Function, llvm::ArrayRef<std::string> Words) const;
  bool isOfLibrary(const clang::FunctionDecl *Function) const;
  bool hasReleasingSignature(const clang::FunctionDecl *Function) const;

  /// The structs for which the unit's libraries declare such functions.
  struct Declared {
    llvm::DenseSet<const clang::RecordDecl *> Released, Freed, Made;
  };
  const Declared &declared() const;
  void scan(const clang::DeclContext *Scope) const;

  const clang::ASTContext &Context;
  const TypeModel *Handle;
  mutable std::optional<Declared> Scanned;
};

} // namespace rask
