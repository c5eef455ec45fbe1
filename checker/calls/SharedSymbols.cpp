#include "calls/SharedSymbols.h"

#include "summary/Linkage.h"
#include "support/Digest.h"
#include "types/ModelIndex.h"

#include "clang/AST/ASTContext.h"
#include "clang/Basic/SourceManager.h"

using namespace clang;

namespace rask {

/// The name that other units have for the holder. Empty if they have none.
static std::string sharedName(const ValueDecl *Holder, const SourceManager &Sources) {
  if (Sources.isInSystemHeader(Holder->getLocation()) || Holder->isTemplated())
    return "";
  if (const auto *Parameter = dyn_cast<ParmVarDecl>(Holder)) {
    std::string Function = sharedName(cast<FunctionDecl>(Parameter->getDeclContext()), Sources);
    return Function.empty()
               ? ""
               : Function + ParameterSign + std::to_string(Parameter->getFunctionScopeIndex());
  }
  if (const auto *Class = dyn_cast<RecordDecl>(Holder->getDeclContext());
      Class ? Sources.isInMainFile(Class->getLocation()) || !Class->hasNameForLinkage()
            : !Holder->hasExternalFormalLinkage())
    return "";
  const auto *Function = dyn_cast<FunctionDecl>(Holder);
  if (!Function || Function->isExternC())
    return modelName(Holder);
  // Overloads share a name.
  constexpr size_t Digits = 6;
  return modelName(Holder) + "." +
         digest(Function->getType().getCanonicalType().getAsString()).substr(0, Digits);
}

static unsigned arityOf(const ValueDecl *Holder) {
  const Type *Held = Holder->getType()->getBaseElementTypeUnsafe();
  const auto *Signature = Held->isPointerType() ? Held->getPointeeType()->getAs<FunctionProtoType>()
                                                : Held->getAs<FunctionProtoType>();
  return Signature ? Signature->getNumParams() : 0;
}

const FunctionDecl *SharedSymbols::get(const ValueDecl *Holder, bool IsExport) {
  Holder = cast<ValueDecl>(Holder->getCanonicalDecl());
  auto [It, IsNew] = Made.try_emplace({Holder, IsExport});
  std::string Name = IsNew ? sharedName(Holder, Context.getSourceManager()) : "";
  if (Name.empty())
    return It->second;

  // It is in no scope, so nothing else that reads the AST can meet it.
  SourceLocation At = Holder->getLocation();
  SmallVector<QualType> Types(arityOf(Holder), Context.IntTy);
  FunctionDecl *Function = FunctionDecl::Create(
      Context, Context.getTranslationUnitDecl(), At, At, &Context.Idents.get("<stand-in>"),
      Context.getFunctionType(Context.VoidTy, Types, {}), nullptr, SC_Extern);
  SmallVector<ParmVarDecl *> Parameters;
  for (QualType Type : Types)
    Parameters.push_back(
        ParmVarDecl::Create(Context, Function, At, At, nullptr, Type, nullptr, SC_None, nullptr));
  Function->setParams(Parameters);
  StandIns[Function] = {Holder, SharedPrefix + Name + "/" + std::to_string(Types.size()), IsExport};
  return It->second = Function;
}

const SharedSymbols::StandIn *SharedSymbols::find(const Decl *Function) const {
  auto It = StandIns.find(Function);
  return It == StandIns.end() ? nullptr : &It->second;
}

} // namespace rask
