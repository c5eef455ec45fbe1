#include "calls/Defaults.h"

#include "clang/AST/Attr.h"

using namespace clang;

namespace rask {

using Verb = Effect::Verb;

/// Whether the call goes through a pointer or a function object, which may hold any code.
static bool isIndirect(const FunctionDecl *Callee) {
  return !Callee || Callee->getOverloadedOperator() == OO_Call;
}

Defaults::Defaults(const CallSite &Site, Contract &Rules, std::vector<Effect> &Effects)
    : Site(Site), Rules(Rules), Effects(Effects),
      Method(dyn_cast_or_null<CXXMethodDecl>(Site.Callee)),
      IsLibrary(!isIndirect(Site.Callee) &&
                (Site.Callee->getBuiltinID() || isInLibrary(Site.Callee) ||
                 isInLibrary(Site.Callee->getFirstDecl()))) {}

void Defaults::add(Verb Does, const AccessPath &Path, std::string Handle) {
  Effects.push_back({Does, {Path}, std::move(Handle)});
}

bool Defaults::isOwnRecord(QualType Type) const {
  const RecordDecl *Record = Type.isNull() ? nullptr : Type->getAsRecordDecl();
  return Record && !isInLibrary(Record);
}

static bool hasParameter(const CallSite &Site, llvm::function_ref<bool(QualType)> Is) {
  return llvm::any_of(Site.Arguments, [&](const Passed &One) {
    return !One.Parameter.isNull() && Is(One.Parameter);
  });
}

bool Defaults::takesCallback() const {
  return hasParameter(Site, [](QualType Type) { return Type->isFunctionPointerType(); });
}

/// A C library's block that comes with a size, and with no callback to pass it to. A function that
/// returns a pointer may have put it there, as `list_insert(list, item, position)` does, unless
/// that points to plain bytes.
bool Defaults::isBuffer(unsigned Index) const {
  auto IsSize = [](const Passed &One) {
    const QualType Type = One.Parameter;
    return !Type.isNull() && (Type->isIntegerType() ||
                              (Type->isPointerType() && Type->getPointeeType()->isIntegerType() &&
                               !Type->getPointeeType()->isAnyCharacterType()));
  };
  return IsLibrary && !takesCallback() &&
         (Site.Callee->getBuiltinID() ||
          ((!Site.Result->isPointerType() ||
            (pointsToConst(Site.Arguments[Index].Parameter) && isWritableText(Site.Result))) &&
           llvm::any_of(ArrayRef(Site.Arguments).drop_front(Index + 1), IsSize)));
}

/// Whether the pointer is one end of a range of numbers, as in `bytes.assign(block, block + size)`.
bool Defaults::boundsRange(unsigned Index) const {
  const QualType Type = Site.Arguments[Index].Parameter;
  auto IsEnd = [&](const Passed &One) {
    const auto *Sum =
        dyn_cast_or_null<BinaryOperator>(One.Source ? One.Source->IgnoreParenCasts() : nullptr);
    return Sum && Sum->getOpcode() == BO_Add && !One.Parameter.isNull() &&
           Rules.Context.hasSameUnqualifiedType(One.Parameter, Type);
  };
  return Type->isPointerType() && Type->getPointeeType()->isArithmeticType() &&
         llvm::any_of(ArrayRef(Site.Arguments).drop_front(Index).take_front(2), IsEnd);
}

/// A function that returns an object is taken for a constructor.
bool Defaults::returnsOwner() const {
  QualType Result = Site.Result;
  const RecordDecl *Made =
      (Result->isPointerType() ? Result->getPointeeType() : Result)->getAsRecordDecl();
  const TypeModel *Wrapper = Made ? Rules.Models.of(Made) : nullptr;
  return Made && (Result->isPointerType() || !Rules.isInSystemHeader(Made) ||
                  (Wrapper && Wrapper->OwnsPointer));
}

bool Defaults::isKept(unsigned Index) const {
  QualType Type = Site.Arguments[Index].Parameter;
  if (Type.isNull())
    return false;
  if (Type->isVoidPointerType())
    return !isBuffer(Index) && !(pointsToConst(Type) && returnsStoredPointer());
  const bool IsConstantText = pointsToConst(Type) && Type->getPointeeType()->isAnyCharacterType();
  if (!IsLibrary)
    return (isIndirect(Site.Callee) && !IsConstantText) ||
           isa_and_nonnull<CXXConstructorDecl>(Site.Callee) || returnsOwner();
  // An image that a C library makes of the caller's pixels refers to them.
  if (isWritableText(Type) && Site.Callee->isExternC() && Site.Result->isPointerType() &&
      Site.Result->getPointeeType()->isRecordType())
    return true;
  // `fds.push_back(fd)`, `owner.reset(file)` or `make_shared<Connection>(fd)`; not `out << fd`, and
  // not `text.append(characters)`. In `items.push_back(*item)` it is a copy that is kept.
  if (IsConstantText || boundsRange(Index) ||
      (Type->isReferenceType() && Type->getPointeeType()->isRecordType() &&
       Type->getPointeeType().isConstQualified() && !Site.Arguments[Index].Value))
    return false;
  return isa<CXXConstructorDecl>(Site.Callee) ||
         (Site.Callee->isTemplateInstantiation() &&
          Site.Callee->getOverloadedOperator() != OO_LessLess &&
          (Method ? !Method->isConst() : Site.Result->isRecordType()));
}

bool Defaults::hasPlaceToKeep(unsigned Index) const {
  return (Method && Method->isInstance() && !Method->isConst()) ||
         llvm::any_of(llvm::enumerate(Site.Arguments), [&](const auto &Other) {
           QualType Target = Other.value().Parameter.isNull()
                                 ? QualType()
                                 : Other.value().Parameter->getPointeeType();
           // An out-parameter is given an object that could keep it.
           if (!Target.isNull() && Target->isPointerType() && !Target.isConstQualified())
             Target = Target->getPointeeType();
           return Other.index() != Index && isOwnRecord(Target) && !Target.isConstQualified();
         });
}

/// A C++ library takes objects over through plain pointers, as `layout->addWidget(new Label)` does.
/// A C library links them into another object, as `timer_init(loop, timer)` does, or keeps them
/// for a callback.
bool Defaults::mayLibraryKeep(unsigned Index) const {
  const RecordDecl *Object = writableObjectOf(Site.Arguments[Index].Parameter);
  if (!IsLibrary || !Object || Site.Model)
    return false;
  // An object that is made from a stream may come to own it.
  if (Site.Callee->isExternC() && !Site.Callee->getBuiltinID() && returnsOwner() &&
      Object->getName().starts_with("_IO_"))
    return true;
  if (!Rules.Models.models().definesMemory())
    return false;
  // What is opaque, or has a reserved name as `FILE` does, is a handle that the library has made.
  if (!Object->getDefinition() || Object->getName().starts_with("_"))
    return false;
  return !Site.Callee->isExternC() ||
         (Index > 0 && writableObjectOf(Site.Arguments.front().Parameter)) || takesCallback();
}

/// A C library that has no model may keep a descriptor in an object that comes before it, as in
/// `watch_init(loop, watcher, fd)`, or in the one that it returns.
bool Defaults::mayLibraryKeepNumber(unsigned Index) const {
  auto IsObject = [](QualType Type) {
    const RecordDecl *Object = writableObjectOf(Type);
    return Object && !Object->getName().starts_with("_IO_") && !Object->getName().starts_with("__");
  };
  QualType Type = Site.Arguments[Index].Parameter;
  return IsLibrary && !Site.Model && Site.Callee->isExternC() && !Type.isNull() &&
         Type->isSpecificBuiltinType(BuiltinType::Int) &&
         (IsObject(Site.Result) ||
          llvm::any_of(ArrayRef(Site.Arguments).take_front(Index),
                       [&](const Passed &Before) { return IsObject(Before.Parameter); }));
}

bool Defaults::isLastPointer(unsigned Index) const {
  return llvm::none_of(ArrayRef(Site.Arguments).drop_front(Index + 1), [](const Passed &Later) {
    // A macro may add the name of the source file.
    return !Later.Parameter.isNull() && Later.Parameter->isPointerType() &&
           !(Later.Source && isa<StringLiteral>(Later.Source->IgnoreParenImpCasts()));
  });
}

/// Whether the callee belongs to a C library of which only the names are known.
bool Defaults::followsConvention() const {
  return Rules.Names.handle() && IsLibrary && !Site.Model && Site.Callee->isExternC() &&
         !Site.Callee->getBuiltinID();
}

static bool hasCallback(const RecordDecl *Struct) {
  return Struct->getDefinition() &&
         llvm::any_of(Struct->getDefinition()->fields(), [](const FieldDecl *Field) {
           return Field->getType()->isFunctionPointerType();
         });
}

/// In `array_add(array, item)` the first object is the one that is worked on, and it may keep the
/// others. It may be kept itself by the object that comes back, or for a callback, even one in a
/// field. A string or a block that is not `const` may be kept, moved or handed back.
bool Defaults::mayKeepLibraryObject(unsigned Index) const {
  const Passed &Given = Site.Arguments[Index];
  if (QualType Bytes = Given.Parameter.isNull() ? QualType() : Given.Parameter->getPointeeType();
      !Bytes.isNull() && (Bytes->isCharType() || Bytes->isVoidType()))
    return followsConvention() && !Bytes.isConstQualified() && !isBuffer(Index);
  if (Site.Model || !Rules.Names.isObject(Given.Parameter.isNull() ? Given.Type : Given.Parameter))
    return false;
  auto CanKeep = [&](const auto &Other) {
    QualType Type = Other.value().Parameter;
    return !Type.isNull() &&
           (Type->isFunctionPointerType() || (Other.index() < Index && writableObjectOf(Type)) ||
            (Type->isPointerType() && writableObjectOf(Type->getPointeeType())));
  };
  return !IsLibrary || Method || Given.Parameter.isNull() || writableObjectOf(Site.Result) ||
         hasCallback(writableObjectOf(Given.Parameter)) ||
         llvm::any_of(llvm::enumerate(Site.Arguments), CanKeep);
}

/// A library's inline function from a type to the same is often there for a macro to check that
/// type. The object then goes on under another name, so a release shows nothing about this call.
bool Defaults::onlyChecksType() const {
  return IsLibrary && Site.Callee->isInlined() && Site.Callee->getNumParams() == 1 &&
         mayReturnArgument(Site.Callee);
}

void Defaults::describeObject() {
  const AccessPath This;
  // A mark says all that happens to a linear object.
  if (!Method || Method->isStatic() || (Site.Object->Value && Site.Object->As > Role::Consume))
    return;
  if (!IsLibrary && !Method->isConst() && Rules.Models.models().definesMemory() &&
      !Site.Object->Value)
    add(Verb::Lend, This);
  add(Method->isConst() ? Verb::Reveal : Verb::Expose, This);
}

void Defaults::describeScalar(unsigned Index, QualType Type) {
  const AccessPath Argument = AccessPath::argument(Index);
  QualType Parameter = Site.Arguments[Index].Parameter, Target = Type->getPointeeType();
  bool IsPointer = Type->isPointerType(), IsOrdinary = !Parameter.isNull() && !IsLibrary;
  if (!fitsHandle(Type) && !fitsHandle(Site.Arguments[Index].Type))
    return;
  // The number of a closed descriptor is still good as a key or in a log.
  if (!Parameter.isNull() &&
      (IsPointer ? !Type->isVoidPointerType() || isBuffer(Index)
                 : IsLibrary && Site.Callee->isExternC() && !Site.Callee->getBuiltinID()))
    add(Verb::Use, Argument);
  // A library names what it frees with its own word, as in `freecon` or `g_close`.
  if (!Parameter.isNull() && (IsOrdinary || (!Site.Model && Site.Callee->isExternC())) &&
      Site.Callee && Site.Callee->getIdentifier())
    for (const TypeModel *Taken : Rules.Models.models().takenBy(Site.Callee->getName())) {
      // In `lib_free_name(context, name)`, the context only helps.
      if (Taken->goesByNames() && (!IsPointer || !isLastPointer(Index)))
        continue;
      add(Verb::Trust, Argument, Taken->Name);
      Effects.back().MayRelease = true;
    }
  if (followsConvention() && Rules.Names.seemsToEnd(Site.Callee) &&
      !Rules.Names.releases(Site.Callee)) {
    add(Verb::Trust, Argument, Rules.Names.handle()->Name);
    Effects.back().MayRelease = true;
  }

  // Any function may free or link memory, but a library's handle needs a place to be kept in.
  bool IsMemory = IsPointer && Rules.Models.models().definesMemory() &&
                  (!Target->isRecordType() || isOwnRecord(Target));
  if (isKept(Index))
    add(IsLibrary && !Site.Callee->isExternC() ? Verb::Trust : Verb::Lend, Argument);
  else if (IsOrdinary ? (IsMemory && !Target.isConstQualified()) ||
                            ((IsMemory || !IsPointer) && hasPlaceToKeep(Index))
                      : mayLibraryKeep(Index) || mayLibraryKeepNumber(Index))
    add(Verb::Lend, Argument);
  else if (mayKeepLibraryObject(Index))
    add(onlyChecksType() ? Verb::Trust : Verb::Lend, Argument, Rules.Names.handle()->Name);
  if (IsPointer && !(Target.isConstQualified() && Target->isAnyCharacterType()))
    add(Target.isConstQualified() ? Verb::Reveal : Verb::Expose, Argument.target());
  // No summary says what becomes of an extra argument, as in `unpack(packet, "s", &name)`.
  if (IsPointer && Target->isPointerType() && !Target.isConstQualified() &&
      !Target->getPointeeType().isConstQualified() &&
      (followsConvention() ? !Rules.Names.madeBy(Site.Callee)
                           : Parameter.isNull() && !IsLibrary && Rules.Names.handle()))
    add(Verb::Receive, Argument.target(), Rules.Names.handle()->Name);
}

void Defaults::describeValue(unsigned Index) {
  const Passed &Given = Site.Arguments[Index];
  const AccessPath Argument = AccessPath::argument(Index);
  if (!Given.GoesByBody || (Given.As != Role::Read && Given.As != Role::Modify))
    return;
  bool IsFilled = Given.Value->Model && Given.Value->Model->IsOutParameter;
  bool MayKeep = Given.As == Role::Modify
                     ? !IsLibrary
                     : Given.Value->IsHandle && !IsLibrary && hasPlaceToKeep(Index);
  if (IsFilled ? IsLibrary && isKept(Index) && !isa<CXXConstructorDecl>(Site.Callee)
               : MayKeep || (isKept(Index) && (Given.As == Role::Modify || Given.Value->IsHandle)))
    add(IsLibrary ? Verb::Trust : Verb::Lend, Argument);
  if (Given.As == Role::Modify)
    add(Verb::Expose, Argument);
}

/// Whether a library's template is made of nothing but strings and numbers, as `vector<string>` and
/// `map<string, int>` are.
static bool holdsOnlyStrings(QualType Type, bool &HasString) {
  if (isStringClass(Type))
    return HasString = true;
  const auto *Instance =
      dyn_cast_or_null<ClassTemplateSpecializationDecl>(Type->getAsCXXRecordDecl());
  if (!Instance || !isInLibrary(Instance))
    return Type->isArithmeticType() && !Type->isAnyCharacterType();
  return llvm::all_of(Instance->getTemplateArgs().asArray(), [&](const TemplateArgument &One) {
    return One.getKind() == TemplateArgument::Type && holdsOnlyStrings(One.getAsType(), HasString);
  });
}

/// `names.emplace_back(name)` takes the pointer by reference, but has nowhere to keep it.
bool Defaults::makesStringOf(unsigned Index) const {
  const QualType Parameter = Site.Arguments[Index].Parameter,
                 Owner = Site.Object ? Site.Object->Type : Site.Result;
  bool HasString = false;
  return IsLibrary && Site.Callee->getPrimaryTemplate() && !Parameter.isNull() &&
         Parameter->isReferenceType() && isWritableText(Parameter.getNonReferenceType()) &&
         !Owner.isNull() && holdsOnlyStrings(Owner, HasString) && HasString;
}

void Defaults::describeArgument(unsigned Index) {
  const Passed &Given = Site.Arguments[Index];
  const AccessPath Argument = AccessPath::argument(Index);
  QualType Type = Given.Parameter.isNull() ? Given.Type : Given.Parameter.getNonReferenceType();
  if (Type.isNull() || (Given.Value && !Given.Value->IsHolder))
    return describeValue(Index);
  if (makesStringOf(Index))
    return add(Verb::Use, Argument);
  bool ByReference = !Given.Parameter.isNull() && Given.Parameter->isReferenceType();
  bool IsWritable = ByReference && !Type.isConstQualified();
  if (Type->isScalarType())
    describeScalar(Index, Type);
  else if (ByReference && isKept(Index))
    add(Verb::Lend, Argument);
  if (IsWritable || !Type->isScalarType())
    add(IsWritable || (!ByReference && Type.isDestructedType()) ? Verb::Expose : Verb::Reveal,
        Argument);
}

/// A function such as `int verbosity(void)` only answers a question, and calls nothing of this
/// unit.
bool Defaults::isQuery() const {
  return Site.Callee && !Site.Callee->isDefined() && !Site.Object && Site.Arguments.empty() &&
         Site.Result->isIntegralOrEnumerationType();
}

void Defaults::describeSideEffects() {
  // Logging, which is variadic, reopens nothing. A C library calls back only what it is handed.
  if (!Site.Callee || (!Site.Callee->isVariadic() && !(IsLibrary && Site.Callee->isExternC()) &&
                       !(IsLibrary && Method && Method->isConst())))
    Effects.push_back({IsLibrary   ? Verb::RunLibrary
                       : isQuery() ? Verb::RunQuery
                                   : Verb::RunUnseen});
}

/// Whether it is `__builtin_add_overflow` or the like, on sizes that no ordinary run exhausts. A
/// subtraction overflows with small numbers.
static bool checksWideSizes(const CallSite &Site) {
  StringRef Name = Site.Callee->getBuiltinID() ? Site.Callee->getName() : "";
  return Name.ends_with("_overflow") && !Name.contains("sub") && !Site.Arguments.empty() &&
         isWideSize(Site.Arguments.back().Type->getPointeeType(), Site.Callee->getASTContext());
}

flow::Range Defaults::results() const {
  return IsLibrary && checksWideSizes(Site) ? flow::Range::only(0) : flow::Range();
}

/// A library's `void *` that comes out of an object, with no size asked for, is what the program
/// has put there, as in `table_lookup(table, key)`.
bool Defaults::returnsStoredPointer() const {
  auto IsObject = [](QualType Type) {
    return Type->isPointerType() && Type->getPointeeType()->isRecordType();
  };
  auto IsSize = [&](QualType Type) { return isWideSize(Type, Rules.Context); };
  return IsLibrary && Site.Result->isVoidPointerType() && Site.Arguments.size() > 1 &&
         hasParameter(Site, IsObject) && !hasParameter(Site, IsSize);
}

void Defaults::describeResult() {
  // A struct that is open to view is often a node of something else. Only the main path can show
  // that it is owed.
  const bool IsOpen =
      Rules.Names.isObject(Site.Result) && writableObjectOf(Site.Result)->getDefinition();
  // An accessor, such as `socket.fd()` or `fileno(file)`, returns what something else owns.
  if (fitsHandle(Site.Result) && !(Method && Method->isConst()) && !returnsStoredPointer() &&
      !(IsLibrary && (Method || !Site.Result->isPointerType() || Site.Callee->getBuiltinID())))
    add(Verb::Receive, AccessPath::result(), IsOpen ? Rules.Names.handle()->Name : "");
}

} // namespace rask
