// Appends blocks and instructions to a function.
#pragma once

#include "own/Lowered.h"
#include "support/Limits.h"

namespace rask {

using flow::BlockId;
using flow::CellId;
using flow::Mask;
using flow::None;
using flow::Range;
using flow::SiteId;

class Builder {
public:
  using Action = llvm::function_ref<void()>;

  explicit Builder(Lowered &Out) : Out(Out), Current(block()) {}

  Lowered &output() { return Out; }
  bool exhausted() const { return Out.TooLarge; }
  void limitTo(size_t Instructions) { Limit = std::min(Limit, Instructions); }

  CellId cell(flow::Cell Description, const Place *Owner = nullptr);
  CellId selector() { return cell({flow::Cell::Kind::Selector, flow::bit(0)}); }
  CellId number(Range Domain = {}) { return cell({flow::Cell::Kind::Number, 0, Domain}); }
  SiteId site(const Site &Description);

  BlockId block();
  BlockId current() const { return Current; }
  void resume(BlockId Id) { Current = Id; }
  /// Lets the current block continue in `To`, besides wherever else it does.
  void edge(BlockId To) { Out.IR.Blocks[Current].Successors.push_back(To); }
  /// Ends the path. What is emitted next is unreachable until something jumps to it.
  void stop() { Current = block(); }
  void jump(BlockId To) {
    edge(To);
    stop();
  }
  /// Continues in `To`.
  void enter(BlockId To) {
    edge(To);
    Current = To;
  }
  /// Emits alternatives, any one of which runs, and continues after them.
  void fork(size_t Count, llvm::function_ref<void(size_t)> Emit);
  void either(Action First, Action Second) {
    fork(2, [&](size_t I) { I == 0 ? First() : Second(); });
  }

  void emit(const flow::Instr &I);
  void set(CellId Id, Mask To, SiteId At = None) { emit({flow::Op::Set, Id, None, At, 0, To}); }
  void copy(CellId Id, CellId Source, SiteId At = None) { emit({flow::Op::Copy, Id, Source, At}); }
  void assume(CellId Id, Mask In) { emit({flow::Op::Assume, Id, None, None, In}); }
  void map(CellId Id, Mask From, Mask To, SiteId At = None) {
    emit({flow::Op::Map, Id, None, At, From, To});
  }
  void check(CellId Id, Mask Bad, Mask To, SiteId At) {
    emit({flow::Op::Check, Id, None, At, Bad, To});
  }
  void set(CellId Id, Range To) { emit({flow::Op::Set, Id, None, None, 0, 0, To}); }
  void setBlank(CellId Id) { emit({.Code = flow::Op::Set, .Cell = Id, .IsBlank = true}); }
  void assume(CellId Id, Range In) { emit({flow::Op::Assume, Id, None, None, 0, 0, In}); }
  void add(CellId Id, int64_t N) { emit({flow::Op::Add, Id, None, None, 0, 0, Range::only(N)}); }
  void note(const Site &Step) { emit({flow::Op::Note, None, None, site(Step)}); }
  void report(const Site &Fault) { emit({flow::Op::Report, None, None, site(Fault)}); }

  /// Makes what `Emit` emits run after every write to `Trigger`, earlier or later in the function.
  /// `Emit` must not branch.
  void afterWrite(CellId Trigger, Action Emit);

  /// Grows whenever something is emitted whose order against other code can matter.
  size_t effects() const { return Effects; }
  void countEffect() { ++Effects; }

private:
  void grow();

  Lowered &Out;
  size_t Size = 0, Limit = MaxInstructions, Effects = 0;
  CellId Trigger = None;
  BlockId Current;
};

} // namespace rask
