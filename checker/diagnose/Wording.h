// How findings name the things in the user's code.
#pragma once

#include "own/Place.h"
#include "report/Finding.h"

#include "clang/AST/ASTContext.h"

namespace rask {

std::string quoted(llvm::StringRef Text);
/// `a`, `a and b`, `a, b and c`.
std::string listed(llvm::ArrayRef<std::string> Items, llvm::StringRef Conjunction);

class Wording {
public:
  explicit Wording(const clang::ASTContext &Context) : Context(Context) {}

  /// The code as written, on one line and cut short if long. Empty inside a macro's body.
  std::string text(const clang::Stmt *S) const;
  /// An expression for the place, such as `job.log` or `*file`. Empty for a temporary.
  std::string name(const Place &P) const;
  /// `'f' of linear type 'File'`, or `a temporary of linear type 'File'`.
  std::string describe(const Place &P) const;
  /// `'f'`, or `the 'File'`.
  std::string mention(const Place &P) const;
  /// The calls that would consume the place, such as `f.close()`.
  std::vector<std::string> consumers(const Place &P) const;

  Finding finding(FindingId Id, clang::SourceLocation At, std::string Message,
                  const clang::Decl *Owner) const;
  /// Makes a location for a `file:line:column` of another unit, as if the file were included at
  /// `From`. It is invalid if the file is gone.
  clang::SourceLocation locate(llvm::StringRef Position, clang::SourceLocation From) const;
  void addNote(Finding &To, Note::Kind Role, clang::SourceLocation At, std::string Message) const;

private:
  /// What goes before the name of a member: `job.`, `file->`, or nothing for `*this`.
  std::string memberPrefix(const Place &P) const;
  void addMemberConsumers(const clang::CXXRecordDecl *Class, const Place &P,
                          std::vector<std::string> &Calls) const;

  const clang::ASTContext &Context;
};

} // namespace rask
