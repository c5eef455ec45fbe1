// Finds the model of a declaration.
#pragma once

#include "summary/Model.h"

#include "clang/AST/Type.h"

#include <set>

namespace clang {
class CXXMethodDecl;
} // namespace clang

namespace rask {

/// The name that models use: qualified, without inline namespaces or template arguments.
std::string modelName(const clang::NamedDecl *D);
/// The model name of a class or enum type, or `nullptr_t`. Empty for other types.
std::string modelName(clang::QualType Type);

class ModelIndex {
public:
  explicit ModelIndex(const ModelSet &Models) : Models(Models) {}

  const ModelSet &models() const { return Models; }
  const TypeModel *of(const clang::TagDecl *Type);
  /// `Object` is the class that a member is called on. Libraries often inherit a member from a
  /// base that is private to them, so the model names it as a member of the public class.
  const FunctionModel *of(const clang::FunctionDecl *Function,
                          const clang::CXXRecordDecl *Object = nullptr);

  const TypeModel *of(const clang::TypedefNameDecl *Alias) const;
  /// The model of the plain form of a global `operator new` or `operator delete`. It may be null.
  const FunctionModel *ofAllocator(const clang::FunctionDecl *Operator) const;

  /// Whether it is a smart pointer whose deleter is marked as consuming, which makes it an RAII
  /// owner.
  bool hasConsumingDeleter(const clang::TagDecl *Type) const;
  /// The `operator delete` with which a smart pointer ends its object. Null for any other deleter.
  const FunctionModel *ofDefaultDeleter(const clang::TagDecl *Type);

  /// If `D` is a guard's class that a macro wrote, the member that holds the guard's body.
  const clang::CXXMethodDecl *macroGuardBody(const clang::Decl *D) const;

  /// The labels of the users' entries that name something in the unit.
  std::set<std::string> matchedEntries(const clang::ASTContext &Context) const;

private:
  const FunctionModel *lookUp(const clang::FunctionDecl *Function,
                              const clang::CXXRecordDecl *Object);

  const ModelSet &Models;
  llvm::DenseMap<const clang::Decl *, const TypeModel *> Types;
  llvm::DenseMap<std::pair<const clang::Decl *, const clang::Decl *>, const FunctionModel *>
      Functions;
};

} // namespace rask
