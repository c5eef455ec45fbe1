#include "hosts/common/MisspeltMarks.h"

#include "support/Spelling.h"
#include "types/MarkNames.h"
#include "clang/Lex/Preprocessor.h"

using namespace clang;

namespace rask {
namespace {

class MarkWatcher {
public:
  MarkWatcher(const SourceManager &Sources, MarkFaultHandler Handle)
      : Sources(Sources), Handle(std::move(Handle)) {}

  void operator()(const Token &Next) {
    if (Depth > 0) {
      readInList(Next);
    } else if (Next.is(tok::l_square) && Previous == tok::l_square) {
      Depth = 1;
      InScope = ListInScope = false;
    }
    Previous = Next.getKind();
  }

private:
  void readInList(const Token &Next) {
    if (Next.isOneOf(tok::l_paren, tok::l_square, tok::l_brace))
      ++Depth;
    else if (Next.isOneOf(tok::r_paren, tok::r_square, tok::r_brace))
      --Depth;
    else if (Depth == 1 && Next.is(tok::comma))
      InScope = ListInScope;
    else if (Depth == 1 && Next.is(tok::identifier))
      readName(Next.getIdentifierInfo()->getName(), Next.getLocation());
  }

  void readName(StringRef Name, SourceLocation Loc) {
    if (InScope) {
      check(Name, Loc);
    } else if (Name == "rask") {
      InScope = true;
      ListInScope = Previous == tok::kw_using;
    }
  }

  void check(StringRef Name, SourceLocation Loc) const {
    std::vector<StringRef> Known;
    for (const MarkInfo &Each : AllMarks)
      Known.push_back(StringRef(Each.Name).drop_front(MarkScope.size()));
    if (!llvm::is_contained(Known, Name) && !Sources.isInSystemHeader(Loc))
      Handle(Loc, unknownName("rask attribute", Name, Known));
  }

  const SourceManager &Sources;
  MarkFaultHandler Handle;
  tok::TokenKind Previous = tok::unknown;
  /// 1 among the names of an attribute list, more in their arguments, and 0 outside.
  unsigned Depth = 0;
  /// Whether the next name is in the scope `rask`, and whether all are, as after `using rask:`.
  bool InScope = false, ListInScope = false;
};

} // namespace

std::function<void(const Token &)> misspeltMarkWatcher(const SourceManager &Sources,
                                                       MarkFaultHandler Handle) {
  return MarkWatcher(Sources, std::move(Handle));
}

void watchForMisspeltMarks(Preprocessor &Reader, MarkFaultHandler Handle) {
  Reader.setTokenWatcher(MarkWatcher(Reader.getSourceManager(), std::move(Handle)));
}

} // namespace rask
