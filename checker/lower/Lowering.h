// The parts that lower one function. Each owns one kind of state, and reaches the others, which
// this file only names, through the references that it inherits from Lowering.
#pragma once

#include "calls/Survey.h"
#include "lower/Lower.h"
#include "lower/Value.h"
#include "own/Ownership.h"
#include "own/Slots.h"
#include "types/Signature.h"

#include "clang/AST/StmtCXX.h"

namespace rask {

class BodyLowering;
class CallLowering;
class ClosureTable;
class ConditionLowering;
class ExpressionLowering;
class GuardTable;
class LibraryChecks;
class OwningPointers;
class PathTable;
class ScopeStack;
class StatementLowering;
class StorageLowering;
class TransferLowering;
class Unwinder;
class VariableTable;
class WrapperLowering;

struct Lowering {
  using Loc = clang::SourceLocation;
  using Action = Builder::Action;

  // What is known before lowering starts.
  const clang::Decl *Unit;
  Contract &Rules;
  clang::ASTContext &Context;
  Shapes &Types;
  OtherBodies &Others;
  LoweringOptions &Options;
  VariableUses &Uses;

  // What emits the IR.
  Builder &Code;
  Ownership &Own;
  Facts &Known;
  Slots &Memory;

  StorageLowering &Storage;
  OwningPointers &Owners;
  BodyLowering &Bodies;
  StatementLowering &Stmts;
  ScopeStack &Scopes;
  Unwinder &Unwinding;
  ConditionLowering &Conds;
  VariableTable &Vars;
  PathTable &Paths;
  ExpressionLowering &Exprs;
  TransferLowering &Transfers;
  WrapperLowering &Wrappers;
  CallLowering &Calls;
  LibraryChecks &Library;
  ClosureTable &Closures;
  GuardTable &Guards;
};

} // namespace rask
