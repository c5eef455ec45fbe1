// Reads the rask attributes, in either spelling, off a declaration.
#pragma once

#include "types/MarkNames.h"
#include "clang/AST/Decl.h"

namespace rask {

class Marks {
public:
  bool has(Mark M) const { return Bits & (1U << unsigned(M)); }
  void add(Mark M) { Bits |= 1U << unsigned(M); }
  void add(Marks Other) { Bits |= Other.Bits; }
  bool empty() const { return Bits == 0; }
  Marks without(Mark M) const {
    Marks Rest = *this;
    Rest.Bits &= ~(1U << unsigned(M));
    return Rest;
  }

private:
  unsigned Bits = 0;
};

inline bool isTypeMark(Marks On) {
  return On.has(Mark::Linear) || On.has(Mark::Affine) || On.has(Mark::MustUse);
}

struct WrittenMark {
  Mark Is;
  clang::SourceLocation Loc;
  llvm::StringRef Text;
  bool Inherited;
};

/// The marks on this one declaration.
llvm::SmallVector<WrittenMark, 2> writtenMarks(const clang::Decl *D);

/// The marks on any declaration of an entity, or of the template that it comes from.
Marks ownMarksOf(const clang::Decl *D);
Marks ownMarksOfParameter(const clang::FunctionDecl *Function, unsigned Index);
/// The same, but an override that has none takes its base's, apart from `unchecked`.
Marks marksOf(const clang::Decl *D);
Marks marksOfParameter(const clang::FunctionDecl *Function, unsigned Index);
/// The text of `rask::linear("hint")`.
llvm::StringRef hintOf(const clang::Decl *D);
/// The text of a mark such as `rask::try_acquires("0")`, on a function or any of its parameters.
llvm::StringRef successTextOf(const clang::FunctionDecl *Function);

} // namespace rask
