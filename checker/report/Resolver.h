// Turns findings into reports.
#pragma once

#include "report/Finding.h"
#include "report/Report.h"

#include <functional>
#include <map>

namespace clang {
class ASTContext;
} // namespace clang

namespace rask {

class Resolver {
public:
  /// `PathOf` gives the canonical path of a file, or an empty string for another buffer.
  Resolver(const clang::ASTContext &Context, std::function<std::string(clang::FileID)> PathOf)
      : Context(Context), PathOf(std::move(PathOf)) {}

  Report resolve(const Finding &Found);
  Position resolve(clang::SourceLocation Loc);

private:
  /// The tokens of one declaration as they are written.
  struct Tokens {
    std::vector<unsigned> Offsets;
    std::vector<llvm::StringRef> Spellings;
    std::string Shape;
  };

  std::vector<Edit> resolve(llvm::ArrayRef<clang::FixItHint> Hints);
  const Tokens &tokensAround(clang::SourceLocation Loc, const clang::Decl *Owner);
  Identity identify(const Finding &Found, const clang::Decl *Owner, llvm::StringRef Function);

  const clang::ASTContext &Context;
  std::function<std::string(clang::FileID)> PathOf;
  std::map<clang::FileID, std::string> Paths;
  std::map<std::pair<clang::SourceLocation, clang::SourceLocation>, Tokens> Lexed;
};

} // namespace rask
