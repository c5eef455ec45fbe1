// Lowers a call by applying its summary. docs/models.md says what each effect means.
#pragma once

#include "lower/Lowering.h"

namespace rask {

/// Lets the call give a value of type `Handle` where a habit says so, and its summary is silent.
void addReceipts(Summary &Does, const Call &C, llvm::ArrayRef<LocalCall> Habits,
                 const Shape &Handle);

class SummaryRunner : Lowering {
public:
  SummaryRunner(const Lowering &Parts, const Call &C, const Summary &Does)
      : Lowering(Parts), C(C), Does(Does) {}

  /// With `Inline`, that lowers the callee's body and gives the result.
  Value run(llvm::function_ref<Value()> Inline = nullptr);

private:
  using Verb = Effect::Verb;
  using Root = AccessPath::Root;

  /// An operand, and if it is a case of a choice, which.
  struct Located {
    Operand It;
    std::optional<Operand> Whole;
    size_t Case = 0;
    bool InResult = false;
  };

  /// A scalar or an object in plain memory.
  struct Slot {
    Number Num;
    Location At;
  };

  // SummaryRunner.cpp: a call from start to end.
  void scan();
  void raise();
  void prepareResult();
  void finishResult();
  void yield(Number N);
  bool hasScalarResult() const { return Result.Num.Cell != None && Facts::isScalar(C.Result); }
  void run(const Outcome &One);
  void noteDeclined(const Outcome &One);
  /// The results that stand for success.
  Range success() const;
  bool meansSuccess(Range Sign) const;
  /// Whether a mark or the signature has already had the operand consumed.
  bool isConsumedByRole(const AccessPath &Path) const;
  void run(llvm::ArrayRef<Effect> Effects);
  void run(const Effect &E);

  // Presumptions.cpp: what is taken for granted about the call.
  bool isGuess(const Outcome &One);
  llvm::SmallVector<AccessPath, 1> keptByOtherResults(const Outcome &One);
  std::optional<unsigned> replacedArgument() const;
  void trustWhatIsGuarded(const Outcome &One);
  void trustWhatIsPresumed(const Outcome &One);
  bool isOnlyShown(const AccessPath &Path) const;
  bool lendsOnlyLibraryText(const Effect &Loan, const AccessPath &Path) const;
  bool isGivenReleaser();

  // Defences.cpp: tests in the callee that the caller is taken to pass.
  bool worksAtZero(const AccessPath &Subject) const;
  bool isDefence(const Precondition &Need) const;
  Range presumedValueOf(const AccessPath &Subject) const;
  bool defencesDecideResult() const;
  void noteDefence(const Precondition &Need, CellId Tested);
  void noteSureFailure();

  // Operands.cpp: what the signature does to each operand.
  void passOperands();
  void passObject(Role As);
  bool isGetterOfPlainBase(const clang::CXXMethodDecl *Method, const Shape &Object);
  bool mayTakeFromArgument(const Shape &Object);
  void checkPlainHandle(const Operand &Given, clang::QualType Parameter);
  void prepareToAcquire(const Ref &Where, Role As, Loc At);
  void passArgument(unsigned Index, Role As);
  void forgetWhatMayChange(unsigned Index);
  /// Whether the callee's body does more to an operand's linear value than use it.
  bool bodyChanges(const AccessPath &Operand) const;

  // Changes.cpp: work on a value with a fallback.
  bool returnsStatus() const;
  bool isQuery() const;
  void noteChange(const Ref &Where, const AccessPath &Operand, Loc At);

  // EffectOwnership.cpp: effects on a linear value, or else on what a slot holds.
  Slot slotAt(const AccessPath &Path, bool Writes = false);
  /// The value as it was when the call was made, unless this outcome has acquired into the path.
  Number valueAt(const AccessPath &Path);
  void loadOperands(const Outcome &One);
  Ref placeAt(const AccessPath &Path);
  /// The linear value that the effect acts on. Empty if it acts on a slot.
  Ref target(const Effect &E);
  Site siteOf(Site::Kind What, const Effect &E, const AccessPath &Path);
  void consume(const Effect &E);
  void use(const Effect &E);
  void trust(const Effect &E);
  void expose(const Effect &E);
  void acquire(const Effect &E);
  void acquireInSlot(const Effect &E);
  CellId countAfter(const AccessPath &Filled) const;
  void receive(const Effect &E);
  void write(const Effect &E, Number Value);
  void settle(const Effect &E);

  // Habits.cpp: what the program's callers show about the call.
  llvm::SmallVector<const LocalCall *, 2> localCalls() const;
  Signs habitOfLoan(const Effect &E, const AccessPath &Path) const;
  /// The results after which what the call puts there is owed.
  Signs receiveByHabit(const AccessPath &Path);
  /// With `IsGone`, a later release is not about what the struct holds now.
  void giveUpContents(const Location &Contents, MemoryOp::Kind How, const AccessPath &Argument,
                      bool IsGone);
  void releaseByHabit();
  void fillByHabit();

  // Usages.cpp
  Usage usageOf(const AccessPath &Path, bool IsReceipt);

  // EffectOperands.cpp: finds what a path names.
  const Shape *handle(const Effect &E);
  /// With `Makes`, an `element` is a new value; otherwise it is storage that is not followed.
  Operand root(const AccessPath &Path, unsigned Index, bool Makes = true);
  clang::QualType elementType();
  std::optional<size_t> indexOf(const AccessPath::Step &Step, clang::QualType Whole);
  /// The object that an operand is or points to.
  Operand object(Operand Given);
  Located locate(const AccessPath &Path, unsigned Index);
  std::vector<Operand> operands(llvm::ArrayRef<AccessPath> Paths);

  Located locate(const AccessPath &Path) { return locate(Path, Path.Index); }

  // EffectResults.cpp: tests, and results that refer to an operand.
  void assume(const Located &At, bool Holds);
  void test(const Located &At, bool Negated);
  void require(const Located &At);
  /// `wrapper == tag`, in either order. Any other comparison reads both sides.
  void compare(const Effect &E);
  /// The result is what the operand converts to as a `bool`.
  void truth(const Operand &Given);
  /// The result stays the same for as long as the operand does.
  void observe(const Operand &Given);
  void refer(const AccessPath &Path);
  bool referToSlot(const AccessPath &Path);
  /// Gives up a value to a raw pointer. Only a smart pointer that adopts it at once is safe.
  void release(const Located &At);
  void index(const Operand &Choice);

  // EffectTransfers.cpp: effects that give, move or call.
  void lose(const Effect &E);
  /// Fills a place that holds nothing.
  void fill(const Located &To, llvm::ArrayRef<Operand> From);
  void take(const Effect &E);
  void assign(const Located &To, llvm::ArrayRef<Operand> From);
  void swap(const Operand &A, const Operand &B);
  void call(const Effect &E, const Operand &Callable, std::vector<Operand> Arguments);
  void call(const Effect &E, llvm::ArrayRef<Operand> All);
  void repeat(const Effect &E);
  /// Calls the visitor with every combination of the cases that the remaining choices can hold.
  void visit(const Effect &E, llvm::ArrayRef<Operand> All, std::vector<Operand> Chosen);
  /// What the call was given is consumed only if someone looks at the result.
  void defer(const Effect &E);
  void guard(const Effect &E);

  const Call &C;

  const Summary &Does;

  bool MentionsResult = false, AcquiresResult = false, MentionsElement = false, Compares = false,
       MayThrow = false, SetsNumber = false, Tests = false;
  /// An operand was consumed through a reference, which the result may give back.
  bool ConsumedReference = false;
  std::optional<bool> DefencesDecide;
  std::map<AccessPath, Number> Loaded;
  std::vector<std::pair<Ref, Loc>> ChangedOnReturn;
  /// Where the result is in plain memory, and whether this outcome has put something there.
  Location ResultAt;
  bool ResultIsWritten = false;
  /// What this outcome returns.
  Range Results;

  /// The result, if the caller owns it.
  Place *Made = nullptr;
  Value Result;
  bool ResultIsSet = false, ResultIsFinished = false;
};

} // namespace rask
