// Library models: marks and effects for code that users cannot edit. docs/models.md has the format.
#pragma once

#include "summary/Summary.h"

#include "llvm/ADT/StringMap.h"
#include "llvm/Support/Error.h"

#include <deque>
#include <optional>
#include <string>
#include <vector>

namespace rask {

class JsonFile;

struct TypeModel {
  enum class Kind {
    Linear,
    Affine,
    Handle,
    Choice,
    Tuple,
    Array,
    Container,
    Guard,
    Tracked,
    MustUse,
    Callback,
    ErrorCode
  };
  enum class Runs { Always, OnUnwind, OnSuccess };
  /// A case of a choice or an element of a tuple.
  struct Part {
    std::string Name;
    /// The template argument that gives its type, or else the modelled type that it holds.
    std::optional<unsigned> Argument;
    std::string Type;
    /// The types of the constructor arguments that select this case.
    std::vector<std::string> Tags;
  };

  std::string Name;
  Kind Is = Kind::Linear;
  std::string Hint;
  /// What findings say has been done to a value, such as "opened" and "closed". They may be empty.
  std::string Acquired, Released;
  bool HasEmptyState = false;
  /// Its destructor is a safe way out.
  bool HasFallback = false;

  /// A function that takes an empty one by reference may fill it for the caller to consume.
  bool IsOutParameter = false;
  /// A consumed one is as good as an empty one, except to a modelled function that consumes it.
  bool IsEmptyOnceConsumed = false;
  /// The values of a handle that stand for a resource, and those that stand for failure.
  flow::Range Valid, Invalid;
  /// A function with no body in sight takes the handle over if its name has one of these words.
  std::vector<std::string> Takers;
  /// The words in the names of a library's functions that make and release its opaque objects.
  std::vector<std::string> Makers, Releasers;
  /// Those of the releasers that can end a plain block too, or a struct that is open to view.
  std::vector<std::string> Deallocators;
  /// False for a handle that only marks where an object begins and ends, and is never reported.
  bool IsOwed = true;
  /// A handle that a pointer of any type can hold, so that any function may keep or release it.
  bool IsMemory = false;
  /// Releasing a handle as one of another family is a fault. Empty if any release will do.
  std::string Family;

  /// Empty when each template argument is a part.
  std::vector<Part> Parts;
  /// The case after default construction, for a plain value, and after a move.
  std::optional<unsigned> DefaultCase, ValueCase, MovedCase;
  /// Tag types whose first template argument selects a case.
  std::vector<std::string> Selectors;
  /// The choice adopts a pointer to its value.
  bool OwnsPointer = false;
  /// The template argument that disposes of the value. If that consumes it, the type is an RAII
  /// owner and the model does not apply.
  std::optional<unsigned> Deleter;

  Runs When = Runs::Always;
  /// An exception that leaves the guard's body is a finding.
  bool ReportsThrow = false;
  /// The guard is a local class that a macro writes. Name is the static member that holds its body.
  bool NamesBody = false;

  /// A name cannot show that a release is the last, so what follows one is then no fault.
  bool goesByNames() const { return !Releasers.empty(); }
};

/// What a library's algorithm does with the elements of the ranges and iterators that it is given.
enum class ElementUse {
  /// It leaves them alone, as `std::distance` does.
  Ignore,
  /// It reads or reorders them, and lends them to its callables, as `std::sort` does.
  Borrow,
  /// It also hands each to its callable exactly once, as `std::for_each` does.
  Pass,
  Unknown,
};

struct FunctionModel {
  std::optional<unsigned> Arity;
  bool OnlyExternC = false, OnlyInSystemHeader = false;

  Summary Does;
};

class ModelSet {
public:
  /// An entry of a user's file, for listing those that match nothing.
  struct Entry {
    std::string Label, Name;
    bool IsFunction;
  };

  /// Entries of a later file take the place of those of an earlier one.
  llvm::Error add(const JsonFile &File, bool IsUsers);

  const TypeModel *type(llvm::StringRef QualifiedName) const { return Types.lookup(QualifiedName); }
  const TypeModel *handle(llvm::StringRef Name) const { return Handles.lookup(Name); }
  const FunctionModel *function(llvm::StringRef QualifiedName, unsigned Arity) const;
  /// The names of the functions that can consume a handle of this type, in order.
  std::vector<llvm::StringRef> releasersOf(llvm::StringRef Handle) const;
  /// `QualifiedName` is that of a function or of a function object.
  ElementUse elementUse(llvm::StringRef QualifiedName) const;
  /// What `--write-summaries` has recorded for a symbol: one summary for each of its definitions.
  llvm::ArrayRef<Summary> recorded(llvm::StringRef Symbol) const;
  bool hasRecorded() const { return !Recorded.empty(); }
  /// Reads the text of an exported summary.
  llvm::Expected<Summary> readSummary(llvm::StringRef Text) const;
  /// Whether any entry's name ends in this unqualified name.
  bool mentions(llvm::StringRef Name) const { return LastNames.contains(Name); }

  /// Whether a model makes a type linear, so that code with no mark can have findings.
  bool definesLinearTypes() const { return DefinesLinearTypes; }
  bool definesHandles() const { return DefinesHandles; }
  bool definesMemory() const { return DefinesMemory; }
  /// Whether the call acquires or releases a handle that is owed.
  bool touchesHandles(const Summary &Does) const;
  /// The handles for which a function of this name is a taker.
  std::vector<const TypeModel *> takenBy(llvm::StringRef FunctionName) const;
  /// The last handle that has a convention, or null.
  const TypeModel *conventional() const;
  const std::vector<Entry> &userEntries() const { return UserEntries; }

private:
  friend class ModelReader;

  std::deque<TypeModel> TypeStorage;
  std::deque<FunctionModel> FunctionStorage;
  llvm::StringMap<const TypeModel *> Types, Handles;
  llvm::StringMap<std::vector<const FunctionModel *>> Functions;
  llvm::StringMap<std::vector<Summary>> Recorded;
  llvm::StringMap<ElementUse> Algorithms;
  llvm::StringMap<bool> LastNames;
  std::vector<Entry> UserEntries;
  bool DefinesLinearTypes = false, DefinesHandles = false, DefinesMemory = false;
};

} // namespace rask
