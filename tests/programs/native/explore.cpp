// Runs every path of each program in a batch, on handles that are only numbers.
//
// Prints a line for each program: the number of runs, the bit sets of what happened in them and of
// what they returned, and a digest of those results in order.
#include "prelude.h"

#include <array>
#include <csetjmp>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstring>

/// The callers of a batch's programs, and then a null pointer. Each batch defines this.
extern "C" void (*const drivers[])();

namespace {

enum Event : std::uint8_t { Leak, DoubleClose, UseAfterClose, LeftInStatic, Undefined };
enum class State : std::uint8_t { Open, Closed, Kept };

constexpr int LoopBound = 2;
constexpr long FirstHandle = 3;
constexpr std::size_t Limit = 256;

struct Run {
  std::size_t choicesMade = 0, handleCount = 0, bytesUsed = 0;
  int iterations = 0;
  /// A number is never given out twice in a run, so a stale handle stays stale.
  std::array<State, Limit> handles{};
};

Run run;
std::array<bool, Limit> choices;
std::size_t choiceCount;
unsigned events, results, digest;
sigjmp_buf runEnd;
/// Memory is not reused within a run either, so a second destroy reads the old fields.
alignas(std::max_align_t) std::array<char, Limit * Limit> arena;

void record(Event event) { events |= 1U << event; }

[[noreturn]] void abandon() {
  record(Undefined);
  siglongjmp(runEnd, 1);
}

long newHandle() {
  if (run.handleCount == Limit)
    abandon();
  return FirstHandle + static_cast<long>(run.handleCount++);
}

FILE *asStream(long handle) {
  return reinterpret_cast<FILE *>(handle); // NOLINT(performance-no-int-to-ptr)
}

State *find(long handle) {
  const auto index = static_cast<std::size_t>(handle - FirstHandle);
  return index < run.handleCount ? &run.handles[index] : nullptr;
}

void *allocate(std::size_t size) {
  const std::size_t start = run.bytesUsed, alignment = alignof(std::max_align_t);
  run.bytesUsed += (size / alignment + 1) * alignment;
  if (run.bytesUsed > arena.size())
    abandon();
  return std::memset(&arena[start], 0, size);
}

void runOnce(void (*driver)()) {
  run = {};
  if (sigsetjmp(runEnd, 0) != 0)
    return;
  driver();
  for (std::size_t index = 0; index < run.handleCount; ++index)
    if (run.handles[index] != State::Closed)
      record(run.handles[index] == State::Open ? Leak : LeftInStatic);
}

/// Steps `choices` to the next sequence in depth-first order. False when there is none.
bool advance() {
  while (choiceCount > 0 && choices[choiceCount - 1])
    --choiceCount;
  if (choiceCount > 0)
    choices[choiceCount - 1] = true;
  return choiceCount > 0;
}

} // namespace

int choice() {
  if (run.choicesMade == Limit)
    abandon();
  if (run.choicesMade == choiceCount)
    choices[choiceCount++] = false;
  return choices[run.choicesMade++];
}

int again() {
  if (run.iterations == LoopBound || !choice())
    return 0;
  ++run.iterations;
  return 1;
}

int fakeOpen() { return choice() ? -1 : static_cast<int>(newHandle()); }
FILE *fakeFopen() { return choice() ? nullptr : asStream(newHandle()); }
void *fakeAllocate(std::size_t size) { return choice() ? nullptr : allocate(size); }

FILE *fakeFdopen(int descriptor) {
  fakeUse(descriptor);
  return choice() ? nullptr : asStream(descriptor);
}

void fakeObserve(long value) {
  results |= 1U << (static_cast<unsigned>(value) % 32);
  digest = (digest * 1000003) + static_cast<unsigned>(value) + 1;
}

void fakeUse(long handle) {
  const State *state = find(handle);
  if (!state)
    record(Undefined);
  else if (*state == State::Closed)
    record(UseAfterClose);
}

void fakeClose(long handle) {
  State *state = find(handle);
  if (!state)
    return record(Undefined);
  if (*state == State::Closed)
    record(DoubleClose);
  *state = State::Closed;
}

void fakeKeep(long handle) {
  if (State *state = find(handle); state && *state == State::Open)
    *state = State::Kept;
}

void *operator new(std::size_t size) { return allocate(size); }
void operator delete(void *) noexcept {}
void operator delete(void *, std::size_t) noexcept {}

int main() {
  // A program with a mistake may follow a pointer that a helper has cleared.
  struct sigaction onCrash{};
  onCrash.sa_handler = [](int) { abandon(); };
  onCrash.sa_flags = SA_NODEFER;
  sigaction(SIGSEGV, &onCrash, nullptr);

  for (const auto *driver = drivers; *driver; ++driver) {
    events = results = digest = 0;
    long runs = 0;
    do {
      runOnce(*driver);
      ++runs;
    } while (advance());
    printf("%ld %u %u %u\n", runs, events, results, digest);
  }
}
