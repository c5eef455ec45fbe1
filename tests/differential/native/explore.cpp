// Runs every branch sequence of each function in a batch.
//
// Usage: batch visible|strict LOOP_BOUND [INDEX...]
// Prints a line for each function: its index, the number of runs, the bit sets of its certain and
// of its arguable faults, and 1 if a run had undefined behaviour.
#include "native.hpp"

#include <array>
#include <csetjmp>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cxxabi.h>
#include <exception>
#include <string_view>
#include <utility>
#include <vector>

namespace {

struct Faults {
  unsigned certain = 0, arguable = 0;
};

struct Choice {
  int taken, count;
};

struct Run {
  std::size_t nextChoice = 0;
  int iterationsLeft = 0;
  int guardBodies = 0;
  /// The exception in flight counts only if it reaches a handler.
  bool hidden = false;
  /// Faults of the unwinding in progress. They are void if it ends the program.
  Faults pending;
};

enum Ending { Started, Stopped, Undefined };

bool strict;
std::vector<Choice> choices;
Run run;
Faults found;
/// For each `Fate`, the changes that have met it in some run.
std::array<Changes, 3> fates;
sigjmp_buf runEnd;

void commitPending() {
  found.certain |= run.pending.certain;
  found.arguable |= run.pending.arguable;
  run.pending = {};
}

/// The layout of `__cxa_eh_globals` in the Itanium C++ ABI.
struct ExceptionGlobals {
  void *caught;
  unsigned uncaught;
};

/// Forgets the exceptions that were in flight or being handled when a run was cut short.
void dropExceptions() {
  const Faults before = found;
  while (abi::__cxa_current_exception_type())
    abi::__cxa_end_catch();
  reinterpret_cast<ExceptionGlobals *>(abi::__cxa_get_globals())->uncaught = 0;
  found = before;
}

/// Runs the sequence in `choices`, and extends it. False on undefined behaviour.
bool runOnce(void (*driver)(), int loopBound) {
  run = {};
  run.iterationsLeft = loopBound;
  switch (sigsetjmp(runEnd, 0)) {
  case Started:
    break;
  case Stopped:
    dropExceptions();
    return true;
  default:
    dropExceptions();
    return false;
  }
  try {
    driver();
  } catch (File &thrown) {
    thrown.close();
    commitPending();
  } catch (...) {
    if (!run.hidden)
      commitPending();
  }
  return true;
}

/// Steps `choices` to the next sequence in depth-first order. False when there is none.
bool advance() {
  while (!choices.empty() && ++choices.back().taken == choices.back().count)
    choices.pop_back();
  return !choices.empty();
}

/// A change leaks if no run commits it. The rules are silent on one that is only ever unwound.
void reportUncommitted() {
  const auto [committed, dropped, unwound] = std::exchange(fates, {});
  if ((dropped & ~committed).any())
    report(Fault::Leak);
  if ((unwound & ~committed).any())
    report(Fault::Leak, /*arguable=*/true);
}

void explore(std::size_t index, int loopBound) {
  choices.clear();
  found = {};
  long runs = 0;
  bool defined = true;
  do {
    defined = runOnce(drivers[index], loopBound);
    ++runs;
  } while (defined && advance());
  reportUncommitted();
  std::printf("%zu %ld %u %u %d\n", index, runs, found.certain, found.arguable, !defined);
}

} // namespace

void report(Fault fault, bool arguable) noexcept {
  Faults &faults = std::uncaught_exceptions() > 0 ? run.pending : found;
  (arguable ? faults.arguable : faults.certain) |= 1U << static_cast<unsigned>(fault);
}

void settle(const Changes &changes, Fate fate) noexcept {
  fates[std::to_underlying(fate)] |= changes;
}

int choose(int count) noexcept {
  if (run.nextChoice == choices.size())
    choices.push_back({0, count});
  return choices[run.nextChoice++].taken;
}

void willThrow(bool visible) noexcept { run.hidden = !visible && !strict; }

bool isUnwinding() noexcept { return std::uncaught_exceptions() > 0 && run.guardBodies == 0; }

GuardBody::GuardBody() noexcept { ++run.guardBodies; }
GuardBody::~GuardBody() { --run.guardBodies; }

void caught() noexcept {
  commitPending();
  run.hidden = false;
}

bool again() noexcept {
  if (run.iterationsLeft == 0 || !coin())
    return false;
  --run.iterationsLeft;
  return true;
}

void die() noexcept { siglongjmp(runEnd, Stopped); }

int main(int argc, char **argv) {
  if (argc < 3) {
    std::fprintf(stderr, "usage: %s visible|strict LOOP_BOUND [INDEX...]\n", argv[0]);
    return 2;
  }
  strict = std::string_view(argv[1]) == "strict";
  const auto loopBound = static_cast<int>(std::strtol(argv[2], nullptr, 10));

  // A `throw;` outside a handler depends on the caller, so a run proves nothing about it.
  std::set_terminate(
      [] { siglongjmp(runEnd, abi::__cxa_current_exception_type() ? Stopped : Undefined); });
  // A cut-down function may dereference an empty wrapper, or end without its return statement.
  struct sigaction onCrash{};
  onCrash.sa_handler = [](int) { siglongjmp(runEnd, Undefined); };
  onCrash.sa_flags = SA_NODEFER;
  for (const int signal : {SIGABRT, SIGSEGV, SIGILL, SIGTRAP})
    sigaction(signal, &onCrash, nullptr);

  for (int arg = 3; arg < argc; ++arg)
    explore(std::strtoul(argv[arg], nullptr, 10), loopBound);
  if (argc == 3)
    for (std::size_t index = 0; index < drivers.size(); ++index)
      explore(index, loopBound);
}
