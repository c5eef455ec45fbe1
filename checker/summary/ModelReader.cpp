// Reads a model file into a ModelSet. annotations/schema.json describes the same format.

#include "summary/Model.h"
#include "support/JsonFile.h"
#include "support/Spelling.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/Support/Path.h"

#include "llvm/ADT/STLExtras.h"

namespace rask {

/// Keeps the first problem and goes on with defaults, so that each reader is straight-line code.
class ModelReader {
  using Pointer = JsonFile::Pointer;
  using Json = nlohmann::json;
  using Names = llvm::ArrayRef<llvm::StringRef>;

public:
  ModelReader(ModelSet &Models, const JsonFile &File, bool IsUsers)
      : Models(Models), File(File), IsUsers(IsUsers) {}

  llvm::Error read() {
    const Pointer Root;
    if (isObject(Root, {"$schema", "version", "description", "extern_c", "requires", "types",
                        "functions", "summaries"})) {
      if (number(Root / "version") != 1U)
        fail(find(Root / "version") ? Root / "version" : Root,
             "this release reads models with \"version\": 1");
      text(Root / "description");
      OnlyExternC = flag(Root / "extern_c");
      forEach(Root / "types", [&](const Pointer &At) { readType(At); });
      for (const auto &[At, Name] : HeldTypes)
        if (const TypeModel *Held = Models.type(Name); !Held || Held->Is != TypeModel::Kind::Linear)
          fail(At, "no model defines a linear type named '" + Name + "'");
      forEach(Root / "functions", [&](const Pointer &At) { readFunction(At); });
      texts(Root / "requires");
      forEach(Root / "summaries", [&](const Pointer &At) {
        Summary Does = readInferred(At);
        if (Problem.empty())
          Models.Recorded[text(At / "symbol")].push_back(std::move(Does));
      });
    }
    return verdict();
  }

  llvm::Error verdict() const {
    return Problem.empty() ? llvm::Error::success() : llvm::createStringError(Problem);
  }

  Summary readInferred(const Pointer &At) {
    Summary Does;
    if (!isObject(At, {"name", "symbol", "lists_exceptions", "effects", "outcomes", "at"}) ||
        !require(At, "symbol"))
      return Does;
    Does.IsInferred = IsInferred = true;
    Does.ListsExceptions = flag(At / "lists_exceptions");
    readBehaviour(At, Does);
    // A body speaks only of plain fields, however their names read.
    Does.updatePaths([](AccessPath &Path) {
      using Kind = AccessPath::Step::Kind;
      for (AccessPath::Step &Step : Path.Steps)
        if (Step.By == Kind::Name || Step.By == Kind::Index)
          Step = {Kind::Field, Step.By == Kind::Name ? Step.Name : std::to_string(Step.Index)};
    });
    if (expect(At / "at", &Json::is_object, "an object") && Problem.empty())
      Does.updateEffects([&](Effect &E) {
        llvm::SmallString<128> Position(E.Branches.empty() ? text(At / "at" / toString(E)) : "");
        if (!Position.empty() && llvm::sys::path::is_relative(Position))
          Position = (llvm::sys::path::parent_path(File.name()) + "/" + Position).str();
        E.Elsewhere = Position.str();
      });
    return Does;
  }

private:
  void keep(llvm::Error Failure) {
    std::string Message = llvm::toString(std::move(Failure));
    if (Problem.empty())
      Problem = std::move(Message);
  }
  void fail(const Pointer &At, const llvm::Twine &Cause) { keep(File.errorAt(At, Cause)); }

  const Json *find(const Pointer &At) const {
    return File.root().contains(At) ? &File.root()[At] : nullptr;
  }
  const Json *expect(const Pointer &At, bool (Json::*Is)() const, llvm::StringRef What) {
    const Json *Value = find(At);
    if (!Value || (Value->*Is)())
      return Value;
    fail(At, "expected " + What);
    return nullptr;
  }
  bool isObject(const Pointer &At, Names Keys) {
    keep(File.checkKeys(At, Keys));
    return find(At)->is_object();
  }
  bool flag(const Pointer &At) {
    const Json *Value = expect(At, &Json::is_boolean, "true or false");
    return Value && Value->get<bool>();
  }
  std::string text(const Pointer &At) {
    const Json *Value = expect(At, &Json::is_string, "a string");
    return Value ? Value->get<std::string>() : "";
  }
  std::optional<unsigned> number(const Pointer &At) {
    const Json *Value = expect(At, &Json::is_number_unsigned, "a whole number");
    return Value ? std::optional(Value->get<unsigned>()) : std::nullopt;
  }
  void forEach(const Pointer &At, llvm::function_ref<void(const Pointer &)> Visit) {
    if (const Json *List = expect(At, &Json::is_array, "a list"))
      for (size_t I = 0; I < List->size(); ++I)
        Visit(At / I);
  }
  /// One string, or a list of them.
  std::vector<std::string> texts(const Pointer &At) {
    if (const Json *One = find(At); One && One->is_string())
      return {text(At)};
    std::vector<std::string> All;
    forEach(At, [&](const Pointer &Item) { All.push_back(text(Item)); });
    return All;
  }
  std::optional<unsigned> choice(const Pointer &At, llvm::StringRef What, Names Known) {
    if (!find(At))
      return std::nullopt;
    std::string Name = text(At);
    if (const auto *It = llvm::find(Known, Name); It != Known.end())
      return It - Known.begin();
    fail(At, unknownName(What, Name, Known));
    return std::nullopt;
  }
  bool require(const Pointer &At, const std::string &Key) {
    if (!find(At / Key))
      fail(At, "the entry has no \"" + Key + "\"");
    return find(At / Key);
  }

  std::vector<std::string> entryNames(const Pointer &At, bool IsFunction, bool IsDeclared) {
    require(At, "name");
    std::vector<std::string> All = texts(At / "name");
    for (std::string &Name : All) {
      if (llvm::StringRef(Name).starts_with("::"))
        Name.erase(0, 2);
      if (Name.empty())
        fail(At / "name", "the name is empty");
      size_t Last = Name.rfind("::");
      Models.LastNames[Last == std::string::npos ? Name : Name.substr(Last + 2)] = true;
      if (IsUsers && IsDeclared)
        Models.UserEntries.push_back(
            {(File.name() + (IsFunction ? ": function '" : ": type '") + Name + "'").str(), Name,
             IsFunction});
    }
    return All;
  }

  void readParts(const Pointer &At, TypeModel &Type) {
    forEach(At / "parts", [&](const Pointer &Item) {
      if (!isObject(Item, {"name", "argument", "type", "tags"}) || !require(Item, "name"))
        return;
      Type.Parts.push_back({text(Item / "name"), number(Item / "argument"), text(Item / "type"),
                            texts(Item / "tags")});
      if (find(Item / "type"))
        HeldTypes.emplace_back(Item / "type", Type.Parts.back().Type);
    });
    llvm::SmallVector<llvm::StringRef> Cases;
    for (const TypeModel::Part &Part : Type.Parts)
      Cases.push_back(Part.Name);
    Type.DefaultCase = Cases.empty() ? 0 : choice(At / "default", "part", Cases);
    Type.ValueCase = choice(At / "value", "part", Cases);
    Type.MovedCase = choice(At / "moved", "part", Cases);
  }

  void readType(const Pointer &At) {
    using Kind = TypeModel::Kind;
    using flow::Range;
    if (!isObject(
            At, {"name",          "kind",    "description",   "hint",         "empty",
                 "out_parameter", "failure", "least",         "parts",        "default",
                 "value",         "moved",   "selectors",     "owns_pointer", "deleter",
                 "takers",        "runs",    "reports_throw", "names_body",   "fallback",
                 "owed",          "memory",  "family",        "verbs",        "empty_once_consumed",
                 "convention"}) ||
        !require(At, "kind"))
      return;
    TypeModel Type;
    Type.Is = Kind(choice(At / "kind", "kind",
                          {"linear", "affine", "handle", "choice", "tuple", "array", "container",
                           "guard", "tracked", "must_use", "calls_once", "error_code"})
                       .value_or(0));
    Type.Hint = text(At / "hint");
    if (find(At / "verbs") && isObject(At / "verbs", {"acquired", "released"})) {
      Type.Acquired = text(At / "verbs" / "acquired");
      Type.Released = text(At / "verbs" / "released");
    }
    Type.HasEmptyState = flag(At / "empty");
    Type.HasFallback = flag(At / "fallback");
    Type.IsOutParameter = flag(At / "out_parameter");
    Type.IsEmptyOnceConsumed = flag(At / "empty_once_consumed");
    if (Type.Is == Kind::Handle && require(At, "failure")) {
      const Range Failures[] = {Range::only(0), Range::only(-1), {Range::Min, -1}};
      unsigned Failure = choice(At / "failure", "failure", {"null", "-1", "negative"}).value_or(0);
      Type.Invalid = Failures[Failure];
      Type.Valid = {number(At / "least").value_or(Failure == 0), Range::Max};
    }
    readParts(At, Type);
    Type.Selectors = texts(At / "selectors");
    Type.OwnsPointer = flag(At / "owns_pointer");
    Type.Deleter = number(At / "deleter");
    Type.Takers = texts(At / "takers");
    if (Pointer Words = At / "convention";
        find(Words) && isObject(Words, {"makers", "releasers", "deallocators"}) &&
        require(Words, "releasers")) {
      Type.Makers = texts(Words / "makers");
      Type.Releasers = texts(Words / "releasers");
      Type.Deallocators = texts(Words / "deallocators");
    }
    Type.IsOwed = !find(At / "owed") || flag(At / "owed");
    Type.IsMemory = flag(At / "memory");
    Type.Family = text(At / "family");
    Type.When = TypeModel::Runs(
        choice(At / "runs", "value", {"always", "on_unwind", "on_success"}).value_or(0));
    Type.ReportsThrow = flag(At / "reports_throw");
    Type.NamesBody = Type.Is == Kind::Guard && flag(At / "names_body");

    Models.DefinesHandles |= Type.Is == Kind::Handle && Type.IsOwed;
    Models.DefinesMemory |= Type.IsMemory && Type.IsOwed;
    Models.DefinesLinearTypes |=
        Type.IsOwed &&
        llvm::is_contained(
            {Kind::Linear, Kind::Affine, Kind::Handle, Kind::MustUse, Kind::Callback}, Type.Is);
    for (const std::string &Name :
         entryNames(At, false, Type.Is != Kind::Handle && !Type.NamesBody)) {
      Type.Name = Name;
      (Type.Is == Kind::Handle ? Models.Handles : Models.Types)[Name] =
          &Models.TypeStorage.emplace_back(Type);
    }
  }

  Effect readAction(const Pointer &At, const std::string &Text) {
    Effect Action;
    if (llvm::Error Failure = parseEffect(Text).moveInto(Action))
      fail(At, llvm::toString(std::move(Failure)));
    if (!Action.Handle.empty() && !Models.handle(Action.Handle))
      fail(At, "no model defines a handle named '" + Action.Handle + "'");
    // A part of that name comes before what a pointer points to.
    auto IsTarget = [](const TypeModel::Part &Part) { return Part.Name == "target"; };
    if (llvm::StringRef(Text).contains(".target") && !IsInferred && IsUsers &&
        llvm::any_of(Models.TypeStorage,
                     [&](const TypeModel &Type) { return llvm::any_of(Type.Parts, IsTarget); }))
      for (AccessPath &Path : Action.Operands)
        for (AccessPath::Step &Step : Path.Steps)
          if (Step.By == AccessPath::Step::Kind::Target)
            Step = {AccessPath::Step::Kind::Name, "target"};
    return Action;
  }

  std::vector<Effect> readEffects(const Pointer &List) {
    std::vector<Effect> Effects;
    forEach(List, [&](const Pointer &At) {
      if (!find(At)->is_object()) {
        Effects.push_back(readAction(At, text(At)));
        return;
      }
      Effect Fork;
      if (find(At / "either") && isObject(At, {"either"})) {
        Fork.Does = Effect::Verb::Either;
        forEach(At / "either",
                [&](const Pointer &One) { Fork.Branches.push_back(readEffects(One)); });
        if (Fork.Branches.size() < 2)
          fail(At, "\"either\" needs two or more lists of effects");
      } else if (isObject(At, {"if", "then", "else", "either"}) && require(At, "if")) {
        Fork = readAction(At / "if", "test " + text(At / "if"));
        Fork.Does = Effect::Verb::If;
        Fork.Branches = {readEffects(At / "then"), readEffects(At / "else")};
      }
      Effects.push_back(std::move(Fork));
    });
    return Effects;
  }

  Outcome readOutcome(const Pointer &At) {
    Outcome One;
    if (!isObject(At, {"description", "when", "exit", "returns", "succeeds", "effects"}))
      return One;
    if (const Json *Needs = expect(At / "when", &Json::is_object, "an object"))
      for (const auto &Need : Needs->items())
        if (llvm::Error Failure = parsePrecondition(Need.key(), text(At / "when" / Need.key()))
                                      .moveInto(One.Needs.emplace_back()))
          fail(At / "when" / Need.key(), llvm::toString(std::move(Failure)));
    One.Way =
        Outcome::Exit(choice(At / "exit", "exit", {"returns", "throws", "never"}).value_or(0));
    if (find(At / "returns"))
      One.Result = readAction(At / "returns", "yield " + text(At / "returns")).Number;
    if (find(At / "succeeds"))
      One.Succeeds = flag(At / "succeeds");
    One.Effects = readEffects(At / "effects");
    return One;
  }

  void readBehaviour(const Pointer &At, Summary &Does) {
    Does.Effects = readEffects(At / "effects");
    if (find(At / "outcomes"))
      Does.Outcomes.clear();
    forEach(At / "outcomes",
            [&](const Pointer &One) { Does.Outcomes.push_back(readOutcome(One)); });
  }

  /// A call that throws has consumed its operands, but has not acquired any.
  static void placeException(Summary &Does) {
    bool Acquires = Does.Outcomes.size() > 1, IsPlaced = false;
    Does.forEachEffect([&](const Effect &E) {
      IsPlaced |= E.Does == Effect::Verb::MayThrow;
      Acquires |= E.acquires() && E.Operands.front().From != AccessPath::Root::Result;
    });
    if (!IsPlaced)
      Does.Effects.insert(Acquires ? Does.Effects.begin() : Does.Effects.end(),
                          {Effect::Verb::MayThrow});
  }

  void readAlgorithm(const Pointer &At) {
    if (!isObject(At, {"name", "description", "elements"}))
      return;
    auto Use =
        ElementUse(choice(At / "elements", "value", {"ignore", "borrow", "pass"}).value_or(0));
    for (const std::string &Name : entryNames(At, true, true))
      Models.Algorithms[Name] = Use;
  }

  void readFunction(const Pointer &At) {
    if (find(At / "elements"))
      return readAlgorithm(At);
    if (!isObject(At,
                  {"name", "description", "arity", "system", "nothrow", "effects", "outcomes"}) ||
        (!find(At / "outcomes") && !require(At, "effects")))
      return;
    FunctionModel &Function = Models.FunctionStorage.emplace_back();
    Function.Arity = number(At / "arity");
    Function.OnlyExternC = OnlyExternC;
    Function.OnlyInSystemHeader = flag(At / "system");
    readBehaviour(At, Function.Does);
    if (!flag(At / "nothrow") && Problem.empty())
      placeException(Function.Does);
    for (const std::string &Name : entryNames(At, true, true))
      Models.Functions[Name].push_back(&Function);
  }

  ModelSet &Models;
  const JsonFile &File;
  bool IsUsers, OnlyExternC = false;
  /// Recorded summaries are being read. They come last.
  bool IsInferred = false;
  std::vector<std::pair<Pointer, std::string>> HeldTypes;
  std::string Problem;
};

llvm::Error ModelSet::add(const JsonFile &File, bool IsUsers) {
  return ModelReader(*this, File, IsUsers).read();
}

llvm::Expected<Summary> ModelSet::readSummary(llvm::StringRef Text) const {
  llvm::Expected<JsonFile> File = JsonFile::parse(Text, "summary");
  if (!File)
    return File.takeError();
  ModelSet Scratch;
  Scratch.Handles = Handles;
  ModelReader Reader(Scratch, *File, /*IsUsers=*/false);
  Summary Does = Reader.readInferred(JsonFile::Pointer());
  if (llvm::Error Problem = Reader.verdict())
    return Problem;
  return Does;
}

llvm::ArrayRef<Summary> ModelSet::recorded(llvm::StringRef Symbol) const {
  auto It = Recorded.find(Symbol);
  return It == Recorded.end() ? llvm::ArrayRef<Summary>() : llvm::ArrayRef(It->second);
}

const FunctionModel *ModelSet::function(llvm::StringRef QualifiedName, unsigned Arity) const {
  auto It = Functions.find(QualifiedName);
  if (It != Functions.end())
    for (const FunctionModel *Function : llvm::reverse(It->second))
      if (Function->Arity.value_or(Arity) == Arity)
        return Function;
  return nullptr;
}

std::vector<llvm::StringRef> ModelSet::releasersOf(llvm::StringRef Handle) const {
  std::vector<llvm::StringRef> Names;
  for (const auto &[Name, Entries] : Functions) {
    bool Consumes = false;
    Entries.back()->Does.forEachEffect([&](const Effect &E) {
      Consumes |= E.Does == Effect::Verb::Consume && E.Handle == Handle;
    });
    if (Consumes)
      Names.push_back(Name);
  }
  llvm::sort(Names);
  return Names;
}

ElementUse ModelSet::elementUse(llvm::StringRef QualifiedName) const {
  auto It = Algorithms.find(QualifiedName);
  return It == Algorithms.end() ? ElementUse::Unknown : It->second;
}

bool ModelSet::touchesHandles(const Summary &Does) const {
  bool Touches = false;
  Does.forEachEffect(
      [&](const Effect &E) { Touches |= !E.Handle.empty() && handle(E.Handle)->IsOwed; });
  return Touches;
}

const TypeModel *ModelSet::conventional() const {
  for (const TypeModel &Type : llvm::reverse(TypeStorage))
    if (Type.goesByNames() && Type.IsOwed && handle(Type.Name) == &Type)
      return &Type;
  return nullptr;
}

std::vector<const TypeModel *> ModelSet::takenBy(llvm::StringRef FunctionName) const {
  std::vector<const TypeModel *> Taken;
  for (const TypeModel &Type : TypeStorage)
    if (handle(Type.Name) == &Type && llvm::any_of(Type.Takers, [&](llvm::StringRef Word) {
          return FunctionName.contains_insensitive(Word);
        }))
      Taken.push_back(&Type);
  return Taken;
}

} // namespace rask
