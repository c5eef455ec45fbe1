#include "calls/Sql.h"

#include "clang/AST/Expr.h"
#include "llvm/ADT/StringExtras.h"

using namespace clang;

namespace rask {

static const StringLiteral *firstLiteral(const Stmt *S) {
  for (SmallVector<const Stmt *> Work = {S}; !Work.empty();) {
    const Stmt *Next = Work.pop_back_val();
    if (const auto *Text = dyn_cast_or_null<StringLiteral>(Next))
      return Text;
    if (!Next)
      continue;
    size_t First = Work.size();
    llvm::append_range(Work, Next->children());
    std::reverse(Work.begin() + First, Work.end());
  }
  return nullptr;
}

StatementKind kindOfStatement(const Expr *Argument) {
  const StringLiteral *Text = firstLiteral(Argument);
  if (!Text || Text->getCharByteWidth() != 1)
    return StatementKind::Unknown;
  // A lone word in lower case may as well be a key or the name of a prepared statement.
  StringRef Rest = Text->getString().ltrim();
  std::string Word = Rest.take_while(llvm::isAlpha).upper();
  if (Rest.size() == Word.size() ? Rest != Word : !llvm::isSpace(Rest[Word.size()]))
    return StatementKind::Unknown;
  if (llvm::is_contained({"SELECT", "SHOW", "EXPLAIN", "DECLARE", "FETCH", "MOVE", "BEGIN"}, Word))
    return StatementKind::Reads;
  if (llvm::is_contained({"INSERT", "UPDATE", "DELETE", "MERGE", "CREATE", "ALTER", "DROP"}, Word))
    return StatementKind::Writes;
  return StatementKind::Unknown;
}

} // namespace rask
