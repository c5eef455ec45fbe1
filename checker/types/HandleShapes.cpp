// The shapes of marked aliases. An alias is only sugar, which templates and `auto` strip, so these
// recover it from how a type was written.

#include "types/Marks.h"
#include "types/Shapes.h"

#include "clang/AST/ASTContext.h"
#include "clang/AST/DeclTemplate.h"
#include "clang/AST/ExprCXX.h"

using namespace clang;

namespace rask {

std::pair<const TypedefNameDecl *, QualType> Shapes::markedAlias(QualType Type) {
  for (const clang::Type *At = Type.getTypePtr(); !At->isCanonicalUnqualified();) {
    const TypedefNameDecl *Name = nullptr;
    if (const auto *Alias = dyn_cast<TypedefType>(At))
      Name = Alias->getDecl();
    else if (const auto *Instance = dyn_cast<TemplateSpecializationType>(At);
             Instance && Instance->isTypeAlias())
      Name = dyn_cast_or_null<TypedefNameDecl>(
          Instance->getTemplateName().getAsTemplateDecl()->getTemplatedDecl());
    QualType Behind = At->getLocallyUnqualifiedSingleStepDesugaredType();
    if (Name && (Models.of(Name) || (Name->hasAttrs() && (isTypeMark(marksOf(Name)) ||
                                                          marksOf(Name).has(Mark::CallsOnce)))))
      return {Name, Behind};
    if (Behind.getTypePtr() == At)
      break;
    At = Behind.getTypePtr();
  }
  return {};
}

const Shape *Shapes::callback(QualType Type, StringRef Name) {
  if (const Shape *Cached = Callbacks.lookup(Type.getTypePtr()))
    return Cached;
  Shape Callable = named(Type);
  Callable.Name = Name;
  Callable.HasState = Callable.Owed = Callable.IsAlias = Callable.IsCallback = Callable.MayBeEmpty =
      true;
  return Callbacks[Type.getTypePtr()] = finish(std::move(Callable));
}

const Shape *Shapes::mustUse(QualType Type) {
  Shape Result = named(Type);
  Result.HasState = Result.Owed = Result.IsMustUse = true;
  return finish(std::move(Result));
}

const Shape *Shapes::ofAlias(QualType Type) {
  auto [Name, Behind] = markedAlias(Type);
  if (!Name)
    return nullptr;
  // An alias of a linear class adds nothing to it.
  if (const Shape *Underlying = of(Behind); Underlying && !Underlying->IsHandle)
    return Underlying;
  if (const TypeModel *Model = Models.of(Name))
    return ofModelled(Type, *Model);
  if (marksOf(Name).has(Mark::CallsOnce))
    return callback(Type, Name->getName());
  Shape Handle = named(Type);
  Handle.Name = Name->getNameAsString();
  Handle.HasState = true;
  Handle.IsMustUse = marksOf(Name).has(Mark::MustUse);
  Handle.IsHandle = Type->isScalarType() && !Handle.IsMustUse;
  Handle.IsAlias = Type->isRecordType();
  Handle.Owed = marksOf(Name).has(Mark::Linear) || Handle.IsMustUse;
  Handle.Hint = hintOf(Name);
  return finish(std::move(Handle));
}

const Shape *Shapes::of(const VarDecl *Variable) {
  if (const Shape *S = of(Variable->getType()))
    return S;
  if (const auto *Parameter = dyn_cast<ParmVarDecl>(Variable)) {
    const auto *Function = dyn_cast<FunctionDecl>(Parameter->getDeclContext());
    QualType Type = Parameter->getType().getNonReferenceType();
    if (!Function || Type->isDependentType() ||
        !marksOfParameter(Function, Parameter->getFunctionScopeIndex()).has(Mark::CallsOnce))
      return nullptr;
    return of(Type) ? of(Type) : callback(Type, "");
  }
  if (!Variable->getType()->getContainedAutoType() || !Variable->getInit())
    return nullptr;
  const Expr *Init = Variable->getInit()->IgnoreParenImpCasts();
  if (const auto *Construct = dyn_cast<CXXConstructExpr>(Init);
      Construct && Construct->getConstructor()->isCopyOrMoveConstructor())
    Init = Construct->getArg(0)->IgnoreParenImpCasts();
  const auto *Move = dyn_cast<CallExpr>(Init);
  const FunctionDecl *Callee = Move ? Move->getDirectCallee() : nullptr;
  if (!Callee || Move->getNumArgs() == 0 || !Callee->isInStdNamespace() ||
      Variable->getType()->isReferenceType() ||
      !(Move->isXValue() || Callee->getNumParams() == 2) ||
      !Context.hasSameUnqualifiedType(Variable->getType(), Move->getArg(0)->getType()))
    return nullptr;
  const auto *Name = dyn_cast<DeclRefExpr>(Move->getArg(0)->IgnoreParenImpCasts());
  const auto *Source = Name ? dyn_cast<VarDecl>(Name->getDecl()) : nullptr;
  return Source && Source != Variable ? of(Source) : of(Move->getArg(0)->getType());
}

QualType Shapes::asWritten(QualType Member, const Decl *Template,
                           ArrayRef<TemplateArgument> Written) {
  QualType Object = Member->getPointeeType().isNull() ? Member : Member->getPointeeType();
  const auto *Parameter = Object->getAs<SubstTemplateTypeParmType>();
  if (!Parameter || !declaresSameEntity(Parameter->getAssociatedDecl(), Template) ||
      Parameter->getIndex() >= Written.size() ||
      Written[Parameter->getIndex()].getKind() != TemplateArgument::Type)
    return Member;
  QualType Alias = Written[Parameter->getIndex()].getAsType();
  if (const Shape *Is = of(Alias);
      !Is || !Is->IsHandle || !Context.hasSameUnqualifiedType(Alias, Object))
    return Member;
  Alias = Context.getQualifiedType(Alias, Object.getQualifiers());
  return Member->isLValueReferenceType()   ? Context.getLValueReferenceType(Alias)
         : Member->isRValueReferenceType() ? Context.getRValueReferenceType(Alias)
         : Member->isPointerType() && Object != Member && !Alias->isPointerType()
             ? Context.getPointerType(Alias)
             : Alias;
}

const Shape *Shapes::ofInstanceWithHandles(QualType Type) {
  const auto *Class = dyn_cast<ClassTemplateSpecializationDecl>(Type->getAsRecordDecl());
  const auto *Sugar = Type->getAs<TemplateSpecializationType>();
  if (!Class || !Sugar || !Class->hasDefinition() || Class->isUnion() ||
      llvm::is_contained(InProgress, Class) ||
      llvm::none_of(Sugar->template_arguments(), [&](const TemplateArgument &Argument) {
        return Argument.getKind() == TemplateArgument::Type &&
               markedAlias(Argument.getAsType()).first;
      }))
    return nullptr;
  Shape S = layOut(Class);
  size_t Plain = S.Parts.size();
  for (const FieldDecl *Field : Class->fields())
    if (QualType Written = asWritten(Field->getType(), Class, templateArguments(Type));
        Written != Field->getType())
      if (const Shape *Inner = of(Written))
        S.Parts.push_back({Inner, Written, Field->getNameAsString(), Field, false});
  if (S.Parts.size() == Plain || (hasOwnDestructor(Class) && !isTypeMark(marksOf(Class))))
    return nullptr;
  S.Type = Type.getUnqualifiedType();
  S.Owed &= !Class->isAggregate();
  return finish(std::move(S));
}

const Shape *Shapes::holding(QualType Wrapper, ArrayRef<const Shape *> Handles) {
  const TagDecl *Tag = Wrapper->getAsTagDecl();
  const TypeModel *Model = Tag ? Models.of(Tag) : nullptr;
  if (!Model || (Model->Is != TypeModel::Kind::Tuple && !Model->ValueCase))
    return nullptr;
  SmallVector<TemplateArgument, 4> Arguments = templateArguments(Wrapper);
  bool HoldsAny = false;
  for (auto [Argument, Handle] : llvm::zip(Arguments, Handles))
    if (Handle && Handle->IsHandle && !Handle->Gradual &&
        Argument.getKind() == TemplateArgument::Type &&
        Context.hasSameType(Argument.getAsType(), Handle->Type)) {
      Argument = TemplateArgument(Handle->Type);
      HoldsAny = true;
    }
  return HoldsAny ? ofWrapper(Wrapper, *Model, Arguments) : nullptr;
}

} // namespace rask
