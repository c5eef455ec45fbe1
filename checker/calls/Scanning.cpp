#include "calls/Scanning.h"

#include "clang/AST/Attr.h"
#include "clang/AST/Expr.h"
#include "clang/AST/FormatString.h"

using namespace clang;

namespace rask {

/// The position of the format among the arguments, if the function is a library's `scanf`.
static std::optional<unsigned> formatOf(const FunctionDecl *Callee) {
  const auto *Format = Callee ? Callee->getAttr<FormatAttr>() : nullptr;
  if (!Format || !Format->getType()->getName().ends_with("scanf") || !Callee->isVariadic() ||
      Callee->isCXXInstanceMember() || !Callee->getReturnType()->isSignedIntegerType() ||
      (!Callee->getBuiltinID() && !isInLibrary(Callee->getFirstDecl())))
    return std::nullopt;
  return Format->getFormatIdx() - 1;
}

namespace {

/// A conversion that allocates.
struct NewText {
  /// Its place among the extra arguments.
  unsigned Argument;
  /// The least result with which it has been done.
  int64_t Count;
};

struct FormatReader final : analyze_format_string::FormatStringHandler {
  bool HandleScanfSpecifier(const analyze_scanf::ScanfSpecifier &One, const char * /*Start*/,
                            unsigned /*Length*/) override {
    using analyze_format_string::ConversionSpecifier;
    using analyze_format_string::LengthModifier;
    if (!One.consumesDataArgument() ||
        One.getConversionSpecifier().getKind() == ConversionSpecifier::nArg)
      return true;
    ++Count;
    if (One.getLengthModifier().getKind() == LengthModifier::AsMAllocate)
      Found.push_back({One.getArgIndex(), Count});
    return true;
  }

  int64_t Count = 0;
  SmallVector<NewText, 2> Found;
};

} // namespace

/// Nothing unless the format is a literal.
static std::optional<FormatReader> read(const Expr *Format, const ASTContext &Context) {
  const auto *Literal = Format ? dyn_cast<StringLiteral>(Format->IgnoreParenImpCasts()) : nullptr;
  if (!Literal || !Literal->isOrdinary())
    return std::nullopt;
  FormatReader Reader;
  const bool IsMalformed = analyze_format_string::ParseScanfString(
      Reader, Literal->getString().begin(), Literal->getString().end(), Context.getLangOpts(),
      Context.getTargetInfo());
  return IsMalformed ? std::nullopt : std::optional(Reader);
}

bool scansIntoNewText(const CallExpr *Call) {
  const std::optional<unsigned> Format = formatOf(Call->getDirectCallee());
  const std::optional<FormatReader> Read =
      Format && *Format < Call->getNumArgs()
          ? read(Call->getArg(*Format), Call->getDirectCallee()->getASTContext())
          : std::nullopt;
  return Read && !Read->Found.empty();
}

std::vector<Outcome> outcomesOfScan(const CallSite &Site, Contract &Rules) {
  const std::optional<unsigned> Format = formatOf(Site.Callee);
  if (!Format || Site.Arguments.size() < Site.Callee->getNumParams())
    return {};
  // The result is the number of conversions that were done, or -1.
  const unsigned First = Site.Callee->getNumParams();
  const int64_t Most = Site.Arguments.size() - First;
  const std::optional<FormatReader> Read = read(Site.Arguments[*Format].Source, Rules.Context);
  if (!Read || Read->Found.empty() || Read->Count > Most || !Rules.Names.handle())
    return {{.Result = {-1, Most}}};
  std::vector<Outcome> Outcomes = {{.Result = {-1, Read->Count}}};
  for (const NewText &One : Read->Found) {
    Outcome Further = Outcomes.back();
    Outcomes.back().Result.Hi = One.Count - 1;
    Further.Result.Lo = One.Count;
    Further.Effects.push_back({Effect::Verb::Acquire,
                               {AccessPath::argument(First + One.Argument).target()},
                               Rules.Names.handle()->Name});
    Outcomes.push_back(std::move(Further));
  }
  return Outcomes;
}

} // namespace rask
