// Teaches Clang the [[rask::...]] attributes. Each leaves in the AST exactly what its macro in
// <rask/linear.hpp> does, on whatever declaration it stands; the engine judges the placement.
//
// Clang uses the first registered handler of a spelling, so a second copy of this file in one
// process does nothing.

#include "hosts/common/MarkNames.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/Expr.h"
#include "clang/Basic/DiagnosticSema.h"
#include "clang/Basic/ParsedAttrInfo.h"
#include "clang/Sema/ParsedAttr.h"

using namespace clang;

namespace rask {
namespace {

class Mark : public ParsedAttrInfo {
protected:
  /// Claims each of `Names`, less its first `Skip` characters, in C++ and in C23.
  void spell(llvm::ArrayRef<const char *> Names, size_t Skip = 0) {
    for (const char *Name : Names)
      for (auto Syntax : {AttributeCommonInfo::AS_CXX11, AttributeCommonInfo::AS_C23})
        Storage.push_back({Syntax, Name + Skip});
    Spellings = Storage;
  }

  static AttrHandling annotate(Decl *D, const ParsedAttr &Parsed, llvm::StringRef Text) {
    D->addAttr(AnnotateAttr::Create(D->getASTContext(), Text, nullptr, 0, Parsed.getRange(),
                                    AnnotateAttr::CXX11_clang_annotate));
    return AttributeApplied;
  }

private:
  std::vector<Spelling> Storage;
};

struct LinearMark final : Mark {
  LinearMark() {
    spell(marks::Linear);
    OptArgs = 1;
  }

  AttrHandling handleDeclAttribute(Sema &, Decl *D, const ParsedAttr &Parsed) const override {
    std::string Text = marks::Linear.front();
    if (Parsed.getNumArgs() == 0)
      return annotate(D, Parsed, Text);
    const Expr *Argument = Parsed.isArgExpr(0) ? Parsed.getArgAsExpr(0) : nullptr;
    const auto *Hint = Argument ? dyn_cast<StringLiteral>(Argument->IgnoreParenCasts()) : nullptr;
    if (Hint && Hint->getCharByteWidth() == 1)
      return annotate(D, Parsed, Text + "=" + Hint->getString().str());
    D->getASTContext().getDiagnostics().Report(Parsed.getLoc(), diag::err_attribute_argument_type)
        << Parsed << AANT_ArgumentString;
    return AttributeNotApplied;
  }
};

struct AffineMark final : Mark {
  AffineMark() { spell(marks::Affine); }

  AttrHandling handleDeclAttribute(Sema &, Decl *D, const ParsedAttr &Parsed) const override {
    return annotate(D, Parsed, marks::Affine.front());
  }
};

struct CallMark final : Mark {
  CallMark() { spell(marks::OnCalls); }

  AttrHandling handleDeclAttribute(Sema &, Decl *D, const ParsedAttr &Parsed) const override {
    llvm::StringRef Name = *llvm::find(marks::OnCalls, Parsed.getNormalizedFullName());
    D->addAttr(SuppressAttr::Create(D->getASTContext(), &Name, 1, Parsed.getRange(),
                                    SuppressAttr::CXX11_gsl_suppress));
    return AttributeApplied;
  }
};

/// Clang skips the arguments of a plugin's attribute unless some plugin knows the name without its
/// scope. This supplies those names, and leaves a bare `[[linear]]` as unknown as it was.
struct UnscopedNames final : Mark {
  UnscopedNames() {
    AttrKind = AttributeCommonInfo::UnknownAttribute;
    spell(marks::Linear, marks::Scope.size());
    spell(marks::Affine, marks::Scope.size());
    spell(marks::OnCalls, marks::Scope.size());
  }
};

// NOLINTBEGIN(bugprone-throwing-static-initialization)
ParsedAttrInfoRegistry::Add<LinearMark> AddLinear("rask-linear", "[[rask::linear]]");
ParsedAttrInfoRegistry::Add<AffineMark> AddAffine("rask-affine", "[[rask::affine]]");
ParsedAttrInfoRegistry::Add<CallMark> AddCall("rask-call", "marks on functions and parameters");
ParsedAttrInfoRegistry::Add<UnscopedNames> AddUnscoped("rask-unscoped", "arguments of marks");
// NOLINTEND(bugprone-throwing-static-initialization)

} // namespace
} // namespace rask
