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

bool isStringClass(QualType Type) {
  const CXXRecordDecl *Class = Type.isNull() ? nullptr : Type->getAsCXXRecordDecl();
  return Class && Class->hasDefinition() && isInLibrary(Class) &&
         !Class->getDefinition()->lookup(&Class->getASTContext().Idents.get("c_str")).empty();
}

bool pointsToConst(QualType Type) {
  return !Type.isNull() && Type->isPointerType() && Type->getPointeeType().isConstQualified();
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

bool isErrorObject(QualType Type) {
  if (!Type.isNull() && Type->isPointerType())
    Type = Type->getPointeeType();
  return !Type.isNull() && Type->isRecordType() && !Type.isConstQualified() &&
         isInLibrary(Type->getAsRecordDecl()) &&
         StringRef(Type.getAsString()).contains_insensitive("error");
}

bool reportsErrorsAside(const FunctionDecl *Function) {
  return Function->getNumParams() > 0 &&
         isErrorObject(Function->parameters().back()->getType()->getPointeeType());
}

static const RecordDecl *structOf(QualType Type) {
  const RecordDecl *Record = writableObjectOf(Type);
  return Record ? cast<RecordDecl>(Record->getCanonicalDecl()) : nullptr;
}

static bool takesObject(const FunctionDecl *Function) {
  return llvm::any_of(Function->parameters(),
                      [](const ParmVarDecl *One) { return writableObjectOf(One->getType()); });
}

/// A struct that is open to view may lie in the caller's memory, and then `free` only empties it.
/// So the library has to make such structs too.
const RecordDecl *Conventions::objectOf(QualType Type) const {
  const RecordDecl *Record = Handle ? structOf(Type) : nullptr;
  return Record && (!Record->getDefinition() ||
                    (isInLibrary(Record) && declared().Freed.contains(Record) &&
                     declared().Made.contains(Record)))
             ? Record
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

bool Conventions::isNamedAsMaker(const FunctionDecl *Callee) const {
  return Handle && Callee && Callee->getIdentifier() && hasWord(Callee->getName(), Handle->Makers);
}

bool Conventions::seemsToRelease(const CallExpr *Call) const {
  return (Call->getNumArgs() == 1 || Call->getType()->isVoidType()) &&
         isNamedAsReleaser(dyn_cast_or_null<NamedDecl>(Call->getCalleeDecl()), Call->getNumArgs());
}

/// Only a deallocator may have flags too, as in `string_free(text, true)`.
bool Conventions::hasReleasingSignature(const FunctionDecl *Function) const {
  auto IsFlag = [](const ParmVarDecl *One) {
    return failsAtZero(One->getType()) && !One->getType()->isPointerType();
  };
  return Function->getNumParams() > 0 && !Function->isVariadic() &&
         llvm::all_of(Function->parameters().drop_front(), IsFlag) &&
         isNamed(Function, Handle->Releasers) &&
         (Function->getNumParams() == 1 || hasWord(Function->getName(), Handle->Deallocators));
}

bool Conventions::releases(const FunctionDecl *Function) const {
  if (!Handle || !hasReleasingSignature(Function))
    return false;
  const QualType Type = Function->getParamDecl(0)->getType();
  return objectOf(Type) || (Type->isVoidPointerType() && Function->getReturnType()->isVoidType() &&
                            hasWord(Function->getName(), Handle->Deallocators));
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

void Conventions::scan(const DeclContext *Scope) const {
  for (const Decl *D : Scope->decls()) {
    if (const auto *Block = dyn_cast<LinkageSpecDecl>(D))
      scan(Block);
    const auto *Function = dyn_cast<FunctionDecl>(D);
    if (!Function)
      continue;
    if (const RecordDecl *Given =
            Function->param_empty() ? nullptr : structOf(Function->getParamDecl(0)->getType());
        Given && hasReleasingSignature(Function)) {
      Scanned->Released.insert(Given);
      if (hasWord(Function->getName(), Handle->Deallocators))
        Scanned->Freed.insert(Given);
    }
    if (const RecordDecl *Made = structOf(Function->getReturnType());
        Made && !takesObject(Function) && isNamed(Function, Handle->Makers))
      Scanned->Made.insert(Made);
  }
}

const Conventions::Declared &Conventions::declared() const {
  if (!Scanned) {
    Scanned.emplace();
    scan(Context.getTranslationUnitDecl());
  }
  return *Scanned;
}

bool Conventions::makesError(const FunctionDecl *Function) const {
  const QualType Result = Function->getReturnType();
  return Function->getNumParams() > 1 && !Function->isVariadic() &&
         (failsAtZero(Result) || Result->isVoidType()) && isOfLibrary(Function) &&
         reportsErrorsAside(Function) &&
         objectOf(Function->parameters().back()->getType()->getPointeeType());
}

std::optional<AccessPath> Conventions::madeBy(const FunctionDecl *Function) const {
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
  if (!Into || !isNamed(Function, Handle->Makers) || !declared().Released.contains(objectOf(Made)))
    return std::nullopt;
  // A node of an open tree, as from `new_child(parent)`, belongs to that tree.
  return objectOf(Made)->getDefinition() && takesObject(Function) ? std::nullopt : Into;
}

} // namespace rask
