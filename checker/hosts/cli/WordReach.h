// Tells from its words alone that a body which is not parsed can have no finding, and can give none
// to the templates that it would instantiate.
//
// Code can use only what it names, the members of classes that it gets hold of, and what those use
// in turn. So each word leads to all of the user's declarations of that name, and these lead to
// their own words. That overstates what is used. The body is idle if the search meets no mark, no
// linear type, no modelled function that acquires or releases, and nothing by which it could change
// what other code calls.
#pragma once

#include "Engine.h"
#include "hosts/cli/SystemReach.h"
#include "hosts/cli/TokenLog.h"

namespace rask {

/// Whether a variable or a field points to a function, or is an array of such pointers.
bool holdsFunctions(const clang::ValueDecl *D);

class WordReach {
public:
  using Word = const clang::IdentifierInfo *;

  /// `Holders` are the fields that point to a function. All of these may grow as the parse goes on.
  WordReach(clang::ASTContext &Context, TokenLog &Tokens, const SystemWords &Words,
            const std::vector<const clang::FieldDecl *> &Holders, const ModelSet &Loaded);

  /// Adds the function to the search if it is idle, as far as the declarations so far show. Its
  /// tokens must be in the log.
  bool tryToAdd(const clang::FunctionDecl *Function);
  /// Call it after the last declaration. False if the functions turn out not to be idle.
  bool finish(UnreadCode &Unread);

  /// False once no function can be idle any more.
  bool isIdle() const { return IsIdle; }

private:
  bool isUsers(const clang::Decl *D) const;
  void update(const clang::DeclContext *Innermost);
  void index(const clang::DeclContext *Scope);
  void indexUsers(const clang::NamedDecl *D);
  bool isLinear(const clang::NamedDecl *D);
  void forbid(Word Name);
  void indexHolder(const clang::FieldDecl *Field);

  const clang::Decl *ownerOf(const clang::NamedDecl *D) const;
  bool needsNoName(const clang::NamedDecl *D) const;
  void consider(const clang::NamedDecl *D);
  void mention(Word Name);
  void scan(const clang::NamedDecl *D, bool IsUnread);
  void expand(const clang::NamedDecl *D);
  void search();
  void noteOverriders(const clang::CXXRecordDecl *Class, UnreadCode &Into) const;

  clang::ASTContext &Context;
  TokenLog &Tokens;
  const SystemWords &Words;
  const std::vector<const clang::FieldDecl *> &Holders;
  size_t HoldersSeen = 0;
  /// Where the user's are written. A template's field may point to a function in only one instance.
  llvm::DenseSet<clang::SourceLocation> HolderPlaces;
  ModelIndex Models;

  /// The last declaration that has been indexed in each scope, and the scopes that may grow.
  llvm::DenseMap<const clang::DeclContext *, const clang::Decl *> LastIndexed;
  llvm::SmallVector<const clang::DeclContext *> Open;
  /// The user's declarations: all, by name, and by the class that code must have to use them.
  std::vector<const clang::NamedDecl *> All;
  llvm::DenseMap<Word, llvm::SmallVector<const clang::NamedDecl *, 1>> Named;
  llvm::DenseMap<const clang::Decl *, llvm::SmallVector<const clang::NamedDecl *, 0>> Owned;
  /// The words that end the search, and the global integers, whose writes the engine counts.
  llvm::DenseSet<Word> Forbidden, Counters;

  llvm::SetVector<Word> Mentioned;
  llvm::SetVector<const clang::NamedDecl *> Reached;
  size_t Expanded = 0;
  bool IsIdle = true;
  std::vector<const clang::FunctionDecl *> Added;
};

} // namespace rask
