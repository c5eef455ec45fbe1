// Reads the rask attributes, in either spelling, off a declaration.
#pragma once

#include "clang/AST/Decl.h"

namespace rask {

enum class Mark { Linear, Affine, Consumes, TryConsumes, Acquires, Empty, TestsLive, Unchecked };

/// `rask::linear` and so on.
llvm::StringRef spelling(Mark M);

class Marks {
public:
  bool has(Mark M) const { return Bits & (1U << unsigned(M)); }
  void add(Mark M) { Bits |= 1U << unsigned(M); }
  void add(Marks Other) { Bits |= Other.Bits; }
  bool empty() const { return Bits == 0; }

private:
  unsigned Bits = 0;
};

inline bool isTypeMark(Marks On) { return On.has(Mark::Linear) || On.has(Mark::Affine); }

struct WrittenMark {
  Mark Is;
  clang::SourceLocation Loc;
  llvm::StringRef Hint;
  bool Inherited;
};

/// The marks on this one declaration.
llvm::SmallVector<WrittenMark, 2> writtenMarks(const clang::Decl *D);

/// The marks on any declaration of an entity, or of the template that it comes from.
Marks marksOf(const clang::Decl *D);
Marks marksOfParameter(const clang::FunctionDecl *Function, unsigned Index);
/// The text of `rask::linear("hint")`.
llvm::StringRef hintOf(const clang::Decl *D);

} // namespace rask
