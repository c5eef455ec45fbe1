#include "diagnose/Omissions.h"

#include "diagnose/Wording.h"

using namespace clang;

namespace rask {

void reportOmission(const FieldCensus::Omission &Left, const Decl *Unit,
                    std::vector<Finding> &Findings) {
  const std::string Field = Left.Field->getNameAsString();
  constexpr const char *IsDestroyed = " is destroyed without being ";
  if (llvm::any_of(Findings, [&](const Finding &One) {
        StringRef Name = One.Variable;
        return !One.Type.empty() && StringRef(One.Message).contains(IsDestroyed) &&
               Name.consume_back(Field) &&
               (Name.empty() || Name.ends_with("->") || Name.ends_with("."));
      }))
    return;
  const Wording Words(Unit->getASTContext());
  const std::string Name = Left.Object->getNameAsString() + "->" + Field;
  Finding &Made = Findings.emplace_back(Words.finding(FindingId::Leak, Left.Frees->getExprLoc(),
                                                      quoted(Name) + IsDestroyed + "freed", Unit));
  Made.Variable = Name;
  Words.addNote(Made, Note::Kind::Advice, Left.Field->getLocation(),
                "the program puts only new blocks in " + quoted(Field) +
                    ", and hands none of them on");
  Words.addNote(Made, Note::Kind::Advice, {}, "free it before " + quoted(Left.Object->getName()));
}

} // namespace rask
