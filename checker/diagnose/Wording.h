// How findings name the things in the user's code.
#pragma once

#include "own/Place.h"
#include "report/Finding.h"

#include "clang/AST/ASTContext.h"

namespace rask {

std::string quoted(llvm::StringRef Text);
/// `a`, `a and b`, `a, b and c`.
std::string listed(llvm::ArrayRef<std::string> Items, llvm::StringRef Conjunction);

/// What is done to a value to end it: its model's verb, such as `closed`, or else `consumed`.
std::string releasedVerb(const Place &P);
/// Whether a model has given the value's type a verb, so that findings need not name the type.
bool hasVerb(const Place &P);

/// A call that would consume a value.
struct Consumer {
  /// Such as `f.close()`, with `...` for any other arguments.
  std::string Call;
  const clang::FunctionDecl *Function;
};

class Wording {
public:
  explicit Wording(const clang::ASTContext &Context) : Context(Context) {}

  /// The code as written, on one line and cut short if long. Empty inside a macro's body.
  std::string text(const clang::Stmt *S) const;
  /// The same, but inside a macro's body it is the text there. Empty if that is not in one piece.
  std::string spelling(const clang::Stmt *S) const;
  /// The macro that has written the token, as the file names it. Empty if none has.
  std::string macroAt(clang::SourceLocation At) const;
  /// An expression for the place, such as `job.log` or `*file`. Empty for a temporary.
  std::string name(const Place &P) const;
  /// `'f' of linear type 'File'`, or `a temporary of linear type 'File'`. Just `'fd'` if the
  /// type has a verb.
  std::string describe(const Place &P) const;
  /// `'f'`, or `the 'File'`.
  std::string mention(const Place &P) const;
  std::vector<Consumer> consumers(const Place &P) const;

  Finding finding(FindingId Id, clang::SourceLocation At, std::string Message,
                  const clang::Decl *Owner) const;
  /// Makes a location for a `file:line:column` of another unit, as if the file were included at
  /// `From`. It is invalid if the file is gone.
  clang::SourceLocation locate(llvm::StringRef Position, clang::SourceLocation From) const;
  void addNote(Finding &To, Note::Kind Role, clang::SourceLocation At, std::string Message) const;

private:
  std::string textOf(clang::SourceRange Range) const;
  /// What goes before the name of a member: `job.`, `file->`, or nothing for `*this`.
  std::string memberPrefix(const Place &P) const;
  void addMemberConsumers(const clang::CXXRecordDecl *Class, const Place &P,
                          std::vector<Consumer> &Calls) const;

  const clang::ASTContext &Context;
};

} // namespace rask
