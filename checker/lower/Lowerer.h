// The state of lowering one function. Each section is defined in the file that it names.
//
// Lowering walks the AST, not Clang's CFG, which has no edge from a call to its handlers and no
// clean-ups on the way there. Like a code generator it keeps a stack of clean-ups, and emits them
// on every way out of a scope.
#pragma once

#include "contract/Signature.h"
#include "lower/Lower.h"
#include "lower/Ownership.h"
#include "lower/Survey.h"
#include "lower/Value.h"

#include "clang/AST/ParentMap.h"
#include "clang/AST/StmtCXX.h"

namespace rask {

class Lowerer {
public:
  using Loc = clang::SourceLocation;
  using Action = Builder::Action;

  Lowerer(const clang::Decl *Unit, Contract &Rules, OtherBodies &Others, LoweringOptions &Options,
          Lowered &Out);
  void run();

private:
  friend class EffectRunner;

  struct Cleanup {
    enum class Kind { Drop, DropOnUnwind, OwesNothing, Destructor, CleanupFunction, Done };
    Kind Does;
    Place *Object = nullptr;
    const clang::VarDecl *Variable = nullptr;
    /// A destructor that throws or does not return, and whether its object was constructed.
    const clang::CXXDestructorDecl *Destructor = nullptr;
    CellId Constructed = None;
    Loc At = {};
    const clang::Stmt *Scope = nullptr;
    size_t Serial = 0;
    /// For each end of unwinding, the block that runs this clean-up and those below it.
    llvm::SmallVector<std::pair<BlockId, BlockId>, 1> Pads = {};
  };
  /// An exception, and the handlers that it is known not to match.
  struct InFlight {
    Thrown Exception;
    llvm::SmallVector<const clang::CXXCatchStmt *, 2> Passed = {};

    bool operator==(const InFlight &) const = default;
  };
  struct Handler {
    const clang::CXXCatchStmt *Statement;
    BlockId Entry;
    /// The exceptions that arrive; the cell holds the index of the one that did.
    llvm::SmallVector<InFlight, 2> Arrivals;
    CellId Arrived;
    /// The linear exception objects that the handler owes.
    llvm::SmallVector<Place *, 1> Objects;
  };
  /// A `try` block; with no handlers, a point where an exception ends the program.
  struct Catcher {
    size_t Depth;
    llvm::MutableArrayRef<Handler> Handlers;
  };
  struct Jump {
    BlockId To;
    size_t Depth;
  };
  struct Label {
    BlockId Block;
    /// Once it has been passed: the serial of the first clean-up that follows it.
    std::optional<size_t> Serial;
  };
  /// A body being lowered: the function itself, or a lambda followed inside it.
  struct Frame {
    const clang::FunctionDecl *Function = nullptr;
    size_t Depth = 0;
    /// Where a lambda's `return` goes, and what it returns. None for the function itself.
    BlockId Done = None;
    Value Result;
    /// The parameters that are consumed only if it returns true.
    llvm::SmallVector<Place *, 1> Offered;
    /// The parameters that must be live when it returns.
    llvm::SmallVector<Place *, 1> Promised;
    llvm::SmallVector<Jump> Breaks, Continues;
    llvm::SmallVector<Handler *> Handling;
    llvm::DenseMap<const clang::LabelDecl *, Label> Labels;
    llvm::DenseMap<const clang::SwitchCase *, BlockId> Cases;
    std::unique_ptr<clang::ParentMap> Parents;
  };
  struct Binding {
    Value V;
    /// A pointer that is assigned to more than once has a selector over the places it has held.
    CellId Selector = None;
    llvm::SmallVector<Ref::Target, 0> Targets = {};
    bool IsLoopCounter = false;
  };
  struct Closure {
    const clang::LambdaExpr *Lambda;
    /// What it captured by copy or with an initialiser.
    std::vector<std::pair<const clang::ValueDecl *, Binding>> Own;
  };
  struct GuardBody {
    Operand Body;
    std::optional<Operand> Subject, OnError;
    Loc At;
    llvm::SmallVector<const Place *> Covers;
  };
  struct PathInfo {
    /// A write to any of these makes the path name another object.
    llvm::SmallVector<CellId, 2> DependsOn;
    const clang::NamedDecl *Root = nullptr;
    Place *Object = nullptr;
    bool Excused = false;
    /// The value of the scalar that is there, and the cell written when the root may be changed.
    CellId Fact = None, Changed = None;
  };

  // LowerFunction.cpp: parameters, `this`, constructors and returns.
  void lowerBody(Frame &Body, llvm::ArrayRef<Operand> Arguments);
  void bindParameter(const clang::FunctionDecl *Function, unsigned Index, const Operand *Argument);
  void bindThis(const clang::CXXMethodDecl *Method);
  bool releasesOwnFields(const Call &C);
  bool testsOwnFields(const Call &C);
  void enterObject(Place &P, Role As, bool EndsObject);
  void lowerInitializers(const clang::CXXConstructorDecl *Constructor, Place *Object, bool IsThis);
  void lowerReturn(const clang::ReturnStmt *S);
  void giveResult(const Operand &Result, Loc At);
  void leaveBody(Loss How, Loc At, Number Result);
  void checkExits();

  // LowerStmt.cpp: control flow.
  void lowerStmt(const clang::Stmt *S);
  void lowerCompound(const clang::CompoundStmt *S);
  void lowerScoped(const clang::Stmt *S);
  void lowerIf(const clang::IfStmt *S);
  void lowerSwitch(const clang::SwitchStmt *S);
  void lowerLoop(const clang::Stmt *Loop, const clang::DeclStmt *Variable,
                 const clang::Expr *Condition, Action Body, const clang::Expr *Step,
                 llvm::ArrayRef<Place *> FilledAtEnd = {});
  void lowerFor(const clang::ForStmt *S);
  void lowerDo(const clang::DoStmt *S);
  void lowerRangeFor(const clang::CXXForRangeStmt *S);
  void unroll(size_t Count, llvm::function_ref<void(size_t)> Iteration);
  void lowerLoopBody(BlockId Break, BlockId Continue, size_t BreakDepth, Action Body);
  void lowerGoto(const clang::LabelDecl *To, Loc At);
  void lowerAsm(const clang::GCCAsmStmt *S);
  Label &label(const clang::LabelDecl *Name);
  void noteBranch(Loc At, llvm::StringRef Text, const clang::Stmt *Condition = nullptr);

  // Scopes.cpp: clean-ups and unwinding.
  void pushCleanup(Cleanup C);
  void pushDestructor(clang::QualType Type, Loc At);
  void runCleanup(size_t Index, Loss How, Loc At);
  void runCleanups(size_t Depth, Loss How, Loc At);
  void popCleanups(size_t Depth, Loss How, Loc At);
  void inScope(const clang::Stmt *S, Action Body);
  void inFullExpression(Action Body);
  Place &temporary(const Shape &Is, Loc At);
  /// Takes a temporary off the stack, for a variable that takes it over on every path.
  bool adopt(Place &Temporary);
  void raise(llvm::ArrayRef<InFlight> Visible, bool AnyToHandlers, const Site &Origin,
             size_t Depth);
  void raiseFromCall(const clang::FunctionDecl *Callee, const clang::FunctionProtoType *Type,
                     Loc At, size_t Depth);
  void arrive(Handler &H, const InFlight &Arriving, Loc At);
  BlockId landingPad(size_t Depth, size_t Floor, BlockId End);
  void lowerTry(const clang::CXXTryStmt *S, Action Prologue, bool Rethrows);
  void lowerHandler(Handler &H, bool Rethrows);
  void lowerThrow(const clang::CXXThrowExpr *E);
  void rethrow(Loc At);

  // Variables.cpp: declarations and assignments.
  void declare(const clang::VarDecl *Variable);
  Place *bindVariable(const clang::VarDecl *Variable, const Operand *Init);
  Place *bindReference(const clang::VarDecl *Variable, const Operand &Init);
  void bindPlain(const clang::VarDecl *Variable, const Operand *Init);
  void bindPlace(const clang::VarDecl *Variable, Place &P, bool IsAddress = false);
  Value lookUp(const clang::ValueDecl *Name, Loc At);
  Value lookUpOutside(const clang::VarDecl *Variable, Loc At);
  void nameBindings(const clang::DecompositionDecl *Whole);
  Value assignScalar(const Operand &Target, const Operand &Source);
  /// Something unknown has been written to the variable that `V` names.
  void overwriteVariable(const Value &V, Loc At);
  void exposeVariable(const Value &V, Loc At);

  // Flags.cpp: variables that are changed and tested bit by bit.
  std::optional<Value> combineFlags(const clang::BinaryOperator *E, const Operand &Target,
                                    const Operand &Source);
  /// Runs `Write`, which gives `Variable` the value `(old & Kept) | Set`.
  void writeBits(const clang::VarDecl *Variable, int64_t Kept, int64_t Set, Action Write);

  // Pointers.cpp: pointers to places, and the places that are reached through unknown ones.
  void bindPointer(const clang::VarDecl *Variable, const Shape &Pointee, const Operand &Init);
  void retarget(Binding &Pointer, const Ref &To, Loc At);
  Value read(Value Object, const clang::Expr *From);
  Ref snapshot(Ref Where);
  PathId path(PathId Base, uintptr_t Step, CellId DependsOn = None);
  PathId path(const clang::NamedDecl *Root, CellId DependsOn);
  Ref borrow(const Shape *Is, PathId Path, const clang::Expr *E, Loc At);
  /// What is known of a scalar in memory, if anything can be.
  Number factAt(PathId Path, clang::QualType Type);
  /// Forgets what a loop has read from memory since `First`, for its next iteration.
  void forgetFactsRead(size_t First);
  void mayChangeThrough(const Value &V);
  Ref pointee(const Operand &Pointer);

  // LowerExpr.cpp and LowerAccess.cpp: expressions.
  Value eval(const clang::Expr *E);
  Operand operand(const clang::Expr *E) { return {eval(E), E->getType(), E->getExprLoc(), E}; }
  /// Evaluates an expression whose result object is the thing that it initialises.
  Operand initializer(const clang::Expr *E);
  void discard(const clang::Expr *E);
  std::vector<Operand> evalInAnyOrder(llvm::ArrayRef<const clang::Expr *> Operands,
                                      llvm::function_ref<Operand(const clang::Expr *)> Eval);
  Value evalByKind(const clang::Expr *E);
  Value evalUnknown(const clang::Expr *E);
  Value evalUnary(const clang::UnaryOperator *E);
  Value evalBinary(const clang::BinaryOperator *E);
  Value evalUpdate(const clang::Expr *E, const Operand &Target, std::optional<int64_t> Amount);
  Value evalConditional(const clang::AbstractConditionalOperator *E, bool Reads);
  Value evalStatements(const clang::StmtExpr *E);
  Value evalSuspend(const clang::CoroutineSuspendExpr *E);
  Value evalName(const clang::DeclRefExpr *E);
  Value thisPointer();
  Value evalCast(const clang::CastExpr *E);
  Value evalMember(const clang::MemberExpr *E);
  Value evalSubscript(const clang::ArraySubscriptExpr *E);
  Value addressOf(Value Object, Loc At, bool Escapes);
  Value dereference(const Operand &Pointer);
  Ref element(const Ref &Array, const Operand &Index);
  static Ref toBase(const Ref &Object, const clang::CXXRecordDecl *Base);
  std::optional<int64_t> constantOf(const clang::Expr *E) const;

  // LowerCondition.cpp: branches.
  void branch(const clang::Expr *E, BlockId True, BlockId False);
  /// The same for a full expression, whose temporaries end on both sides.
  void branchFull(const clang::Expr *E, BlockId True, BlockId False);
  Value evalBitTest(const clang::BinaryOperator *E, BlockId &True, BlockId &False);
  void branchOnComparison(const clang::BinaryOperator *E, BlockId True, BlockId False);
  void forkOnComparison(clang::BinaryOperatorKind Operator, const Operand &Left,
                        const Operand &Right, llvm::function_ref<void(bool)> Then);
  void assumeValue(const Value &V, const Test &Condition);
  void assumeSameAddress(const Value &Left, const Value &Right, bool Same);
  Value evalAsFlag(const clang::Expr *E);

  // LowerCall.cpp: calls and their results.
  Value evalCall(const clang::CallExpr *E);
  Operand argument(const clang::Expr *E);
  Operand object(const clang::Expr *E);
  Value perform(Call &C);
  Value callBySignature(Call &C);
  Number resultOfPure(const Call &C);
  Value assignByOperator(const Call &C);
  Value resultOf(const Call &C, bool ConsumedOperand);
  Value evalMemberPointerCall(const clang::CallExpr *E, const clang::BinaryOperator *Bound,
                              Call &C);
  clang::QualType resultAsWritten(const Call &C);

  // Operands.cpp: what a call does to its operands.
  Role roleOf(const Call &C, unsigned Index);
  Role roleOfObject(const Call &C);
  Ref objectOf(const Call &C);
  /// Applies the call to its operands, except those that `Skip` accepts (-1 is the object).
  bool passOperands(const Call &C, llvm::function_ref<bool(int)> Skip);
  void passObject(const Call &C, Role As);
  void passArgument(const Call &C, unsigned Index, Role As);
  Number finishOperands(const Call &C, llvm::function_ref<bool(int)> Skip);

  // LibraryCalls.cpp: library templates with no model.
  bool isUnmodelledLibrary(const Call &C);
  bool buildsOwner(const Call &C, const Operand &Given);
  void checkGivenAway(const Call &C, unsigned Index);
  void checkMadeInside(const Call &C);
  void checkCallable(const Call &C, const Operand &Callable);
  void reportStored(const Shape &Is, const Call &By);
  bool isReportedContainer(const clang::Expr *E);

  // LowerConstruct.cpp: making, moving, copying and storing values.
  Value evalConstruct(const clang::CXXConstructExpr *E);
  Value evalAggregate(const clang::Expr *E, llvm::ArrayRef<clang::Expr *> Inits,
                      const clang::Expr *Filler);
  Value evalNew(const clang::CXXNewExpr *E);
  void bearConstructed(Place &P, const clang::CXXConstructorDecl *Constructor, Loc At);
  /// Fills `To`, which holds nothing, by a move or a copy.
  void transfer(Place &To, const Operand &From);
  /// Returns false, and does nothing, if the target is not followed.
  bool assign(const Operand &Target, Loc At, Loss How, llvm::function_ref<void(Place &)> Fill);
  /// The shape of the value, even where it is only known to be part of some place.
  const Shape *shapeOf(const Operand &Given);
  void consume(const Operand &Given);
  void reportCopy(const Operand &Copied);
  /// The value goes where it cannot be followed, and whatever is there takes care of it.
  void store(const Operand &Given);
  void storeInField(const Operand &Given, const clang::FieldDecl *Field);
  void checkOwnerCopy(const clang::CXXMethodDecl *Operation, const Operand &Source);
  /// Unknown code gets hold of the value without owning it.
  void escape(const Value &V, Loc At);

  // LowerWrapper.cpp: building modelled wrappers from the arguments of their constructors.
  void construct(Place *To, clang::QualType Type, llvm::ArrayRef<Operand> From, const Call &By);
  void constructChoice(Place &To, llvm::ArrayRef<Operand> From, const Call &By);
  void constructCase(Place &To, size_t Case, llvm::ArrayRef<Operand> From, const Call &By);
  bool constructTagged(Place &To, llvm::ArrayRef<Operand> From, const Call &By);
  void convertChoice(Place &To, const Operand &From, const Call &By);
  void constructTuple(Place &To, llvm::ArrayRef<Operand> From, const Call &By);
  void constructInPlace(Place *To, clang::QualType Type, llvm::ArrayRef<Operand> From,
                        const Call &By);
  bool constructUnfollowed(clang::QualType Type, const TypeModel &Model,
                           llvm::ArrayRef<Operand> From, const Call &By);
  Operand partOf(const Operand &Whole, size_t Index);
  const TypeModel *modelOf(clang::QualType Type);
  size_t partCount(clang::QualType Type);
  clang::QualType partType(clang::QualType Type, size_t Index);
  /// The part that a template argument names, by its index or its type.
  std::optional<size_t> partSelectedBy(clang::QualType Type,
                                       const clang::TemplateArgument &Selector);

  // LowerHandle.cpp: handles, and other values that a model makes linear.
  Ref learnHandle(const Value &V, const Shape &Handle);
  Ref storedHandle(const Value &V, const clang::Expr *E, const Shape &Handle);
  void transferHandle(Place &To, const Operand &From);
  void passTrusted(const Call &C, unsigned Index, Role As);
  bool mayTake(const Call &C, unsigned Index);
  bool couldKeep(const Call &C, unsigned Index);
  bool testsHandle(const Call &C);
  Value inlineHelper(Call C);

  // LowerLambda.cpp: closures and other callables.
  Value evalLambda(const clang::LambdaExpr *E);
  Binding capturedCopy(const clang::VarDecl *Variable, const Operand &Given);
  void bindOwnedCaptures(const clang::CXXRecordDecl *Lambda);
  void
  forEachCapture(const Closure &Of,
                 llvm::function_ref<void(const clang::ValueDecl *, const Value &, bool)> Visit);
  void borrowClosure(const clang::CXXRecordDecl *Lambda, Loc At);
  bool shouldInline(const Call &C);
  Value inlineCall(const Call &C);
  Value inlineBody(const clang::FunctionDecl *Definition, const Call &C);
  Value invoke(const Operand &Callable, std::vector<Operand> Arguments, Loc At, bool InPlace);

  // LowerEffects.cpp: calls to modelled functions.
  Value callByModel(const Call &C);

  // LowerGuard.cpp: scope guards.
  void armGuard(Place &Guard, const Operand &Body, const Operand *Subject, Loc At);
  void armMacroGuard(Place &Guard, const clang::CXXMethodDecl *Body);
  void checkGuardThrows(const Place &Guard, const Operand &Callable, Loc At);
  void runGuard(Place &Guard, Loc At);
  void runGuardBody(Place &Guard, const GuardBody &Registered);
  void explainGuards(size_t Depth, Loc Brace);

  Frame &frame() { return *Frames.back(); }

  const clang::Decl *Unit;
  Contract &Rules;
  clang::ASTContext &Context;
  Shapes &Types;
  OtherBodies &Others;
  LoweringOptions &Options;
  Builder Code;
  Ownership Own;
  Facts Known;
  VariableUses Uses;

  llvm::SmallVector<Frame *> Frames;
  std::vector<Cleanup> Cleanups;
  llvm::SmallVector<Catcher> Catchers;
  const clang::Stmt *Scope = nullptr;
  size_t NextSerial = 0;
  /// The blocks in which the function is left, and the one that unwinding out of it reaches.
  std::vector<std::pair<BlockId, Loc>> Exits;
  BlockId Unwound;

  llvm::DenseMap<const clang::ValueDecl *, Binding> Variables;
  llvm::DenseMap<const clang::OpaqueValueExpr *, Value> Opaques;
  llvm::DenseMap<const clang::CXXRecordDecl *, Closure> Closures;
  llvm::DenseMap<const Place *, GuardBody> Guards;
  std::map<std::tuple<PathId, uintptr_t, CellId>, PathId> PathIds;
  std::vector<PathInfo> Paths = {PathInfo()};
  std::vector<CellId> FactsRead;
  /// Keyed by the cell that holds the value of the member or global.
  llvm::DenseMap<CellId, Place *> StoredHandles;
  /// The out-parameters that calls have been given, in order.
  std::vector<Place *> OutParameters;
  /// Written at each call to one of the program's own functions.
  CellId UnseenCall = Code.number();
  /// The places that must be whole at every exit.
  std::vector<Place *> Borrowed;
  Place *This = nullptr;

  // What an expression's parent says about it.
  /// A temporary that is built in place, so that its destructor does not run here.
  const clang::Expr *Elided = nullptr;
  /// A local that is returned by name.
  const clang::DeclRefExpr *ReturnedName = nullptr;
  /// A `new` or `release()` whose result a smart pointer takes at once.
  const clang::Expr *Adopted = nullptr;
  /// An address that goes straight to a call.
  const clang::Expr *LentAddress = nullptr;
  /// The storage being initialised has its own `rask-storage` finding.
  bool StorageReported = false;
  /// It is a simple capture, which has no place to write `std::move`.
  bool InCapture = false;
  /// The last call that got a `rask-storage` finding, which speaks for its result too.
  const clang::Expr *ReportedStore = nullptr;
  /// While a helper is followed: the call to it, where its exceptions are reported.
  const Site *HelperCall = nullptr;
  unsigned ReorderDepth = 0;
};

/// The overload that a call with these arguments most likely selects, or null.
const clang::FunctionDecl *pickOverload(llvm::ArrayRef<const clang::FunctionDecl *> Candidates,
                                        llvm::ArrayRef<Operand> Arguments);
/// Whether `Type` is `Base` or a class derived from it. Either may be null.
bool isOrDerivesFrom(clang::QualType Type, clang::QualType Base);

} // namespace rask
