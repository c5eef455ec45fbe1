#include "calls/Conventions.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/DeclCXX.h"
#include "clang/Basic/SourceManager.h"
#include "llvm/ADT/StringExtras.h"

using namespace clang;

namespace rask {

bool isInLibrary(const Decl *D) {
  const SourceManager &Sources = D->getASTContext().getSourceManager();
  if (Sources.isInSystemHeader(D->getLocation()))
    return true;
  StringRef File = Sources.getFilename(Sources.getExpansionLoc(D->getLocation()));
  return File.starts_with("/usr/include/") || File.starts_with("/usr/local/include/");
}

bool failsAtZero(QualType Result) {
  // Many C libraries have a truth type of their own, such as `gboolean`.
  const auto *Alias = Result->getAs<TypedefType>();
  return Result->isBooleanType() || Result->isPointerType() ||
         (Alias && Alias->getDecl()->getName().contains_insensitive("bool"));
}

bool isWideSize(QualType Type, const ASTContext &Context) {
  constexpr unsigned Bits = 64;
  return !Type.isNull() && Type->isUnsignedIntegerType() && Context.getTypeSize(Type) == Bits;
}

bool isWritableText(QualType Type) {
  return Type->isPointerType() && Type->getPointeeType()->isAnyCharacterType() &&
         !Type->getPointeeType().isConstQualified();
}

const RecordDecl *writableObjectOf(QualType Type) {
  return !Type.isNull() && Type->isPointerType() && !Type->getPointeeType().isConstQualified()
             ? Type->getPointeeType()->getAsRecordDecl()
             : nullptr;
}

bool mayReturnArgument(const FunctionDecl *Function) {
  return llvm::any_of(Function->parameters(), [&](const ParmVarDecl *One) {
    return Function->getASTContext().hasSameUnqualifiedType(One->getType(),
                                                            Function->getReturnType());
  });
}

bool reportsErrorsAside(const FunctionDecl *Function) {
  if (Function->getNumParams() == 0)
    return false;
  QualType Target = Function->parameters().back()->getType()->getPointeeType();
  if (!Target.isNull() && Target->isPointerType())
    Target = Target->getPointeeType();
  return !Target.isNull() && Target->isRecordType() && !Target.isConstQualified() &&
         isInLibrary(Target->getAsRecordDecl()) &&
         StringRef(Target.getAsString()).contains_insensitive("error");
}

const RecordDecl *Conventions::objectOf(QualType Type) const {
  const RecordDecl *Record = Handle ? writableObjectOf(Type) : nullptr;
  return Record && !Record->getDefinition() ? cast<RecordDecl>(Record->getCanonicalDecl())
                                            : nullptr;
}

bool Conventions::isOfLibrary(const FunctionDecl *Function) const {
  return Handle && Function->getIdentifier() && Function->isExternC() &&
         isInLibrary(Function->getFirstDecl());
}

bool hasWord(StringRef Name, ArrayRef<std::string> Words) {
  std::string Spelt = llvm::convertToSnakeFromCamelCase(Name);
  return llvm::any_of(llvm::split(Spelt, '_'),
                      [&](StringRef Word) { return llvm::is_contained(Words, Word); });
}

static bool hasPart(StringRef Name, ArrayRef<std::string> Parts) {
  return llvm::any_of(Parts, [&](StringRef Part) { return Name.contains_insensitive(Part); });
}

bool Conventions::isNamed(const FunctionDecl *Function, ArrayRef<std::string> Words) const {
  return isOfLibrary(Function) && hasWord(Function->getName(), Words);
}

bool Conventions::isNamedAsReleaser(const NamedDecl *Callee, unsigned Arguments) const {
  return Handle && Callee && Callee->getIdentifier() && Arguments <= 2 &&
         (hasPart(Callee->getName(), Handle->Takers) ||
          (Arguments == 1 && hasWord(Callee->getName(), Handle->Releasers)));
}

bool Conventions::isNamedAsAllocator(const FunctionDecl *Callee) const {
  return Handle && Callee->getIdentifier() && hasPart(Callee->getName(), Handle->Makers);
}

bool Conventions::seemsToRelease(const CallExpr *Call) const {
  return (Call->getNumArgs() == 1 || Call->getType()->isVoidType()) &&
         isNamedAsReleaser(dyn_cast_or_null<NamedDecl>(Call->getCalleeDecl()), Call->getNumArgs());
}

bool Conventions::releases(const FunctionDecl *Function) const {
  return Function->getNumParams() == 1 && !Function->isVariadic() &&
         objectOf(Function->getParamDecl(0)->getType()) && isNamed(Function, Handle->Releasers);
}

bool Conventions::seemsToEnd(const FunctionDecl *Function) const {
  return Function->getNumParams() == 1 && !Function->isVariadic() &&
         Function->getReturnType()->isVoidType() &&
         Function->getParamDecl(0)->getType()->isObjectPointerType() && isOfLibrary(Function) &&
         hasWord(Function->getName(), Handle->Releasers);
}

bool Conventions::mayRelease(const FunctionDecl *Function) const {
  return Handle && Function->getReturnType()->isVoidType() && Function->getIdentifier() &&
         Function->isExternC() && !Function->hasBody() &&
         (hasPart(Function->getName(), Handle->Takers) || seemsToEnd(Function));
}

/// The attribute `malloc` says that a result is new. One that comes with an object, such as a pool,
/// may belong to that.
bool Conventions::allocates(const FunctionDecl *Function) const {
  auto IsText = [](QualType Type) {
    return Type->isPointerType() && Type->getPointeeType()->isCharType();
  };
  QualType Result = Function->getReturnType();
  return Function->hasAttr<RestrictAttr>() && !Function->getBuiltinID() && isOfLibrary(Function) &&
         (IsText(Result) || Result->isVoidPointerType()) &&
         llvm::all_of(Function->parameters(), [&](const ParmVarDecl *One) {
           return IsText(One->getType()) || !One->getType()->isPointerType();
         });
}

void Conventions::findReleasers(const DeclContext *Scope) {
  for (const Decl *D : Scope->decls())
    if (const auto *Function = dyn_cast<FunctionDecl>(D); Function && releases(Function))
      Releasable.insert(objectOf(Function->getParamDecl(0)->getType()));
    else if (const auto *Block = dyn_cast<LinkageSpecDecl>(D))
      findReleasers(Block);
}

bool Conventions::canBeReleased(QualType Type) {
  if (!std::exchange(IsScanned, true))
    findReleasers(Context.getTranslationUnitDecl());
  return Releasable.contains(objectOf(Type));
}

std::optional<AccessPath> Conventions::madeBy(const FunctionDecl *Function) {
  if (allocates(Function))
    return AccessPath::result();
  // Its caller may go by the error alone, so the caller has to show what it owes.
  if (Handle && reportsErrorsAside(Function))
    return std::nullopt;
  std::optional<AccessPath> Into;
  QualType Made = Function->getReturnType();
  if (objectOf(Made))
    Into = AccessPath::result();
  // A name for `int` may stand for a truth value, of which 0 is the failure.
  bool ReturnsStatus = Made == Context.IntTy || Made->isEnumeralType();
  for (auto [Index, Parameter] : llvm::enumerate(Function->parameters())) {
    QualType Type = Parameter->getType();
    // A callback is often what releases the object.
    if (Type->isFunctionPointerType())
      return std::nullopt;
    if (!ReturnsStatus || !Type->isPointerType() || !objectOf(Type->getPointeeType()))
      continue;
    if (Into)
      return std::nullopt;
    Into = AccessPath::argument(Index).target();
    Made = Type->getPointeeType();
  }
  return Into && isNamed(Function, Handle->Makers) && canBeReleased(Made) ? Into : std::nullopt;
}

} // namespace rask
