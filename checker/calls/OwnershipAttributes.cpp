#include "calls/OwnershipAttributes.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/Basic/Version.h"
#include "llvm/ADT/SetVector.h"

using namespace clang;

namespace rask {

using Verb = Effect::Verb;
using flow::Range;

constexpr const char *PointerHandle = "owned-pointer", *IntegerHandle = "owned-handle";

static const char *handleFor(QualType Type) {
  return Type->isPointerType() ? PointerHandle : IntegerHandle;
}

/// An attribute that names no parameter means the first. Authors overlook that for a function such
/// as `free_node(list, node)`, so one of the allocator's own type goes before one of another type.
[[maybe_unused]] static unsigned parameterFor(QualType Made, const FunctionDecl *Deallocator) {
  for (auto [Index, Parameter] : llvm::enumerate(Deallocator->parameters()))
    if (Parameter->getType()->isVoidPointerType() ||
        Deallocator->getASTContext().hasSameUnqualifiedType(Parameter->getType(), Made))
      return Index;
  return 0;
}

/// The function and the parameter in `malloc(function, parameter)`. Clang accepts that form from
/// version 21.
static std::pair<const Decl *, unsigned>
deallocatorOf([[maybe_unused]] const FunctionDecl *Allocator) {
#if CLANG_VERSION_MAJOR >= 21
  for (const auto *Malloc : Allocator->specific_attrs<RestrictAttr>())
    if (Expr *Named = Malloc->getDeallocator())
      if (const auto *Function =
              dyn_cast_or_null<FunctionDecl>(Named->getReferencedDeclOfCallee())) {
        ParamIdx Index = Malloc->getDeallocatorPtrArgIndex();
        unsigned Stated = Index.isValid() ? Index.getASTIndex() : 0;
        return {Function->getCanonicalDecl(),
                Stated > 0 ? Stated : parameterFor(Allocator->getReturnType(), Function)};
      }
#endif
  return {};
}

void OwnershipAttributes::findDeallocators(const DeclContext *Scope) {
  for (const Decl *D : Scope->decls())
    if (const auto *Function = dyn_cast<FunctionDecl>(D)) {
      if (auto Found = deallocatorOf(Function); Found.first)
        Deallocators.insert(Found);
    } else if (isa<NamespaceDecl, LinkageSpecDecl, RecordDecl>(D)) {
      findDeallocators(cast<DeclContext>(D));
    }
}

/// The results with which a function has filled its out-parameters.
static Range successOf(QualType Result) {
  return Result->isBooleanType() || Result->isPointerType() ? !Range::only(0)
         : Result->isIntegralOrEnumerationType()            ? Range::only(0)
                                                            : Range();
}

std::optional<FunctionModel> OwnershipAttributes::read(const FunctionDecl *Function) const {
  FunctionModel Model;
  std::vector<Effect> &Effects = Model.Does.Effects, Filled;
  auto Release = [&](unsigned Index) {
    QualType Type = Function->getParamDecl(Index)->getType();
    // Whatever the object holds goes with it.
    if (Type->isPointerType())
      Effects.push_back({Verb::Expose, {AccessPath::argument(Index).target()}});
    Effects.push_back({Verb::Consume, {AccessPath::argument(Index)}, handleFor(Type)});
  };

  llvm::SmallSetVector<unsigned, 2> Released;
  bool ReturnsOwner = deallocatorOf(Function).first || Function->hasAttr<AcquireHandleAttr>();
  if (auto It = Deallocators.find(Function->getCanonicalDecl()); It != Deallocators.end())
    Released.insert(It->second);
  for (const auto *Ownership : Function->specific_attrs<OwnershipAttr>()) {
    ReturnsOwner |= Ownership->getOwnKind() == OwnershipAttr::Returns;
    for (ParamIdx Index : Ownership->args())
      if (Ownership->getOwnKind() == OwnershipAttr::Takes)
        Released.insert(Index.getASTIndex());
      else if (Ownership->getOwnKind() == OwnershipAttr::Holds)
        Effects.push_back({Verb::Trust, {AccessPath::argument(Index.getASTIndex())}});
  }
  for (auto [Index, Parameter] : llvm::enumerate(Function->parameters())) {
    QualType Target = Parameter->getType()->getPointeeType();
    if (Parameter->hasAttr<ReleaseHandleAttr>())
      Released.insert(Index);
    else if (Parameter->hasAttr<AcquireHandleAttr>() && !Target.isNull() && Target->isScalarType())
      Filled.push_back({Verb::Acquire, {AccessPath::argument(Index)}, handleFor(Target)});
  }
  QualType Result = Function->getReturnType();
  ReturnsOwner &= Result->isScalarType();
  for (unsigned Index : Released)
    // A function that takes one and returns another, as `realloc` does, may fail and leave it.
    if (ReturnsOwner)
      Effects.push_back({Verb::Trust, {AccessPath::argument(Index)}});
    else if (Index < Function->getNumParams())
      Release(Index);
  if (Effects.empty() && Filled.empty() && !ReturnsOwner)
    return std::nullopt;

  Effects.push_back({Verb::MayThrow});
  if (ReturnsOwner)
    Effects.push_back({Verb::TryAcquire, {AccessPath::result()}, handleFor(Result)});
  if (Range Success = successOf(Result); !Filled.empty() && Success != Range())
    Model.Does.Outcomes = {{Outcome::Exit::Returns, Success, {}, {}, Filled},
                           {Outcome::Exit::Returns, !Success}};
  else
    llvm::append_range(Effects, Filled);
  return Model;
}

const FunctionModel *OwnershipAttributes::of(const FunctionDecl *Function) {
  if (!Models.definesMemory() || !Models.handle(PointerHandle) || !Models.handle(IntegerHandle))
    return nullptr;
  if (!std::exchange(IsScanned, true))
    findDeallocators(Context.getTranslationUnitDecl());
  auto [It, IsNew] = Known.try_emplace(Function->getCanonicalDecl());
  if (IsNew)
    It->second = read(Function->getMostRecentDecl());
  return It->second ? &*It->second : nullptr;
}

} // namespace rask
