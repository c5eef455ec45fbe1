// Teaches Clang the [[rask::...]] attributes. Each leaves in the AST exactly what its macro in
// <rask/marks.h> does, on whatever declaration it stands; the engine judges the placement.
//
// Clang uses the first registered handler of a spelling, so a second copy of this file in one
// process does nothing.

#include "types/MarkNames.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/Expr.h"
#include "clang/Basic/DiagnosticSema.h"
#include "clang/Basic/ParsedAttrInfo.h"
#include "clang/Sema/ParsedAttr.h"

using namespace clang;

namespace rask {
namespace {

class MarkSpellings : public ParsedAttrInfo {
protected:
  /// Claims the marks that `Wanted` accepts, less their first `Skip` characters, in C++ and in C23.
  void spell(llvm::function_ref<bool(const MarkInfo &)> Wanted, size_t Skip = 0) {
    for (const MarkInfo &Info : AllMarks)
      for (auto Syntax : {AttributeCommonInfo::AS_CXX11, AttributeCommonInfo::AS_C23})
        if (Wanted(Info))
          Storage.push_back({Syntax, Info.Name + Skip});
    Spellings = Storage;
  }

private:
  std::vector<Spelling> Storage;
};

template <bool TakesText> struct Marks final : MarkSpellings {
  Marks() {
    spell([](const MarkInfo &Info) { return Info.TakesText == TakesText; });
    OptArgs = TakesText;
  }

  AttrHandling handleDeclAttribute(Sema &, Decl *D, const ParsedAttr &Parsed) const override {
    ASTContext &Context = D->getASTContext();
    std::string Text = Parsed.getNormalizedFullName();
    bool IsForTypes = llvm::any_of(
        AllMarks, [&](const MarkInfo &Info) { return Info.IsForTypes && Text == Info.Name; });
    if (Parsed.getNumArgs() > 0) {
      const Expr *Argument = Parsed.isArgExpr(0) ? Parsed.getArgAsExpr(0) : nullptr;
      const auto *Given =
          Argument ? dyn_cast<StringLiteral>(Argument->IgnoreParenCasts()) : nullptr;
      if (!Given || Given->getCharByteWidth() != 1) {
        Context.getDiagnostics().Report(Parsed.getLoc(), diag::err_attribute_argument_type)
            << Parsed << AANT_ArgumentString;
        return AttributeNotApplied;
      }
      Text += "=" + Given->getString().str();
    }
    llvm::StringRef Carried = Text;
    if (IsForTypes)
      D->addAttr(AnnotateAttr::Create(Context, Carried, nullptr, 0, Parsed.getRange(),
                                      AnnotateAttr::CXX11_clang_annotate));
    else
      D->addAttr(SuppressAttr::Create(Context, &Carried, 1, Parsed.getRange(),
                                      SuppressAttr::CXX11_gsl_suppress));
    return AttributeApplied;
  }
};

/// Clang skips the arguments of a plugin's attribute unless some plugin knows the name without its
/// scope. This supplies those names, and leaves a bare `[[linear]]` as unknown as it was.
struct UnscopedNames final : MarkSpellings {
  UnscopedNames() {
    AttrKind = AttributeCommonInfo::UnknownAttribute;
    spell([](const MarkInfo &) { return true; }, MarkScope.size());
  }
};

// NOLINTBEGIN(bugprone-throwing-static-initialization)
ParsedAttrInfoRegistry::Add<Marks<true>> AddWithText("rask-text", "marks that may have a string");
ParsedAttrInfoRegistry::Add<Marks<false>> AddPlain("rask-plain", "marks that have no argument");
ParsedAttrInfoRegistry::Add<UnscopedNames> AddUnscoped("rask-unscoped", "arguments of marks");
// NOLINTEND(bugprone-throwing-static-initialization)

} // namespace
} // namespace rask
