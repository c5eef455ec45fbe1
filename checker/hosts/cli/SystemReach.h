// Tells which instantiations of a system header's templates cannot change a finding.
//
// The engine reads no body in a system header. Instantiating one matters only if that makes more of
// the user's code: an instance of one of the user's templates, or a member that the compiler
// writes. A library gets at such code through its template arguments. So `std::vector<Point>` needs
// no bodies if `Point` is a plain class, but `std::vector<Box<int>>` does.
#pragma once

#include "types/Shapes.h"

#include "clang/AST/DeclTemplate.h"
#include "llvm/ADT/SetVector.h"

namespace rask {

/// Whether a parameter of this type can take an argument of an unrelated one.
bool convertsFromOthers(const clang::TagDecl *Tag);

/// The words that system headers have used, which are all that they can look up.
class SystemWords {
public:
  void add(const clang::IdentifierInfo *Word, clang::SourceLocation At) {
    LastUses[Word] = Latest = At;
  }
  size_t size() const { return LastUses.size(); }
  /// Invalid if no system header has the name. An operator may be used anywhere.
  clang::SourceLocation lastUseOf(clang::DeclarationName Name) const {
    return Name.isIdentifier() ? LastUses.lookup(Name.getAsIdentifierInfo()) : Latest;
  }

private:
  llvm::DenseMap<const clang::IdentifierInfo *, clang::SourceLocation> LastUses;
  clang::SourceLocation Latest;
};

/// Its answers go by what has been declared when it is made.
class SystemReach {
public:
  SystemReach(clang::ASTContext &Context, const SystemWords &Words, const ModelSet &Loaded);

  /// Whether the body of this instance of a system template can be done without.
  bool isIdle(const clang::FunctionDecl *Instance);
  /// Whether the engine follows a value through a call of this system function, by looking at the
  /// constructors and call operators that its body has used.
  bool passesValueOn(const clang::FunctionDecl *Instance);

private:
  bool isUsers(const clang::Decl *D) const;
  void index(const clang::DeclContext *Scope);
  void indexFunction(const clang::FunctionDecl *Function, const clang::DeclContext *Scope);
  void indexSpecialization(const clang::Decl *Special,
                           llvm::ArrayRef<clang::TemplateArgument> Arguments);

  // Each of these adds to `Met` what a library could get at next. It returns true if that is code
  // which must be made.
  bool meet(clang::QualType Type);
  bool meet(llvm::ArrayRef<clang::TemplateArgument> Arguments);
  bool meetArgumentsAround(const clang::Decl *D);
  bool meetSignature(const clang::FunctionDecl *Function);
  bool expand(const clang::Decl *D);
  bool expandClass(const clang::CXXRecordDecl *Class);
  bool expandMember(const clang::Decl *Member);

  bool runsUserCode(const clang::Expr *Init) const;
  bool initializesWithUserCode(const clang::CXXRecordDecl *Class) const;

  const clang::SourceManager &Sources;
  const SystemWords &Words;
  ModelIndex Models;
  Shapes Types;
  /// A library can get at a template of the user's even with no argument of the user's.
  bool ReachesAll = false;
  /// For a class, an enum or a namespace: the user's functions and specialisations that a library
  /// can find only with that type, or with one of that namespace.
  llvm::DenseMap<const clang::Decl *, llvm::SmallVector<const clang::Decl *, 1>> Attached;
  llvm::DenseMap<const clang::Decl *, bool> LeadsToCode;
  /// What the present search has met.
  llvm::SetVector<const clang::Decl *> Met;
};

} // namespace rask
