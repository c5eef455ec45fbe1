// What a generated function may call. The checker sees these signatures alone. With NATIVE defined,
// each linear type also holds a Probe, which reports the faults that really happen.
#pragma once

#include <rask/ensure.hpp>

#include <array>
#include <coroutine>
#include <expected>
#include <functional>
#include <memory>
#include <optional>
#include <tuple>
#include <utility>
#include <variant>

#ifdef NATIVE
#include "probe.hpp"
#define PROBED(...) mutable Probe probe{__VA_ARGS__};
#define IN_GUARD const GuardBody guardBody;
#else
#define PROBED(...)
#define IN_GUARD
#endif

// Breaks two rules on purpose. The checker lets a Socket be dropped, so it misses leaks, and it
// takes shut() for a borrow, so it raises false alarms.
#ifdef HIDE_MARKS
#define SOCKET_MARK RASK_AFFINE
#define SHUT_MARK
#else
#define SOCKET_MARK RASK_LINEAR
#define SHUT_MARK RASK_CONSUMES
#endif

// Opaque values. Each range has a value in every class that the generated tests tell apart.

enum class Mode { Read, Write, Append };
bool coin() noexcept;
int pick() noexcept; // -1 to 2
Mode mode() noexcept;
int *find() noexcept;
/// Like coin(), but true only a bounded number of times in a run. Every loop depends on it.
bool again() noexcept;

/// A range of any length.
struct Rounds {
  Rounds begin() const noexcept;
  Rounds end() const noexcept;
  bool operator!=(const Rounds &) const noexcept;
  void operator++() noexcept;
  int operator*() const noexcept;
};

// Exceptions and other ways out.

struct Failure {};
struct Timeout : Failure {};
struct Other {};
void plain();
void may_throw() noexcept(false);
inline void lets_out() { may_throw(); }
/// Stands directly in a guard's body.
void fail_in_guard() noexcept(false);
/// Starts each handler, so that the oracle knows that unwinding has ended.
void caught() noexcept;
[[noreturn]] void die() noexcept;

struct Fatal {
  [[noreturn]] ~Fatal();
  Fatal &operator<<(int) noexcept;
};

/// A coroutine that runs to its end at once.
struct Task {
  struct promise_type {
    Task get_return_object() noexcept { return {}; }
    std::suspend_never initial_suspend() noexcept { return {}; }
    std::suspend_never final_suspend() noexcept { return {}; }
    void return_void() noexcept {}
    void unhandled_exception() { throw; }
  };
};

// Linear types.

/// To the checker its destructor is trivial, so the end of its life has no call.
struct RASK_LINEAR File {
  explicit File(int) noexcept;
  File(File &&) noexcept;
  File &operator=(File &&) noexcept;
  int read() const noexcept;
  void write(int) noexcept;
  RASK_CONSUMES void close() noexcept;
  RASK_CONSUMES void flush_and_close() noexcept(false);
  RASK_CONSUMES std::expected<void, int> checked_close() noexcept;
  RASK_TRY_CONSUMES bool try_close() noexcept;
  int finish() && noexcept;
  void release(this File self) noexcept;
  PROBED()
};

File open_file() noexcept;
File pass(File) noexcept;
void sink_ref(File &&) noexcept;
void edit(File &) noexcept;
void look(const File *) noexcept;
void shut(SHUT_MARK File &) noexcept;
void shut_at(RASK_CONSUMES File *) noexcept;
void reopen(RASK_ACQUIRES File &) noexcept;
bool offer(RASK_TRY_CONSUMES File &) noexcept;

struct SOCKET_MARK Socket {
  RASK_EMPTY Socket() noexcept;
  Socket(Socket &&) noexcept;
  Socket &operator=(Socket &&) noexcept;
  ~Socket();
  RASK_ACQUIRES void connect() noexcept;
  RASK_TESTS_LIVE bool is_live() const noexcept;
  int poll() const noexcept;
  RASK_CONSUMES void close() noexcept;
  PROBED()
};

Socket dial() noexcept;

struct RASK_AFFINE Token {
  Token() noexcept;
  Token(const Token &) noexcept;
  Token(Token &&) noexcept;
  Token &operator=(Token &&) noexcept;
  int id() const noexcept;
  RASK_CONSUMES void retire() noexcept;
  PROBED(Probe::Affine{})
};

// An int cannot be instrumented, so natively a class stands in for the handle.
#ifdef NATIVE
struct Fd {
  PROBED()
};
int fd_read(const Fd &) noexcept;
void fd_close(const Fd &) noexcept;
#else
using Fd RASK_LINEAR = int;
int fd_read(Fd) noexcept;
void fd_close(RASK_CONSUMES Fd) noexcept;
#endif
Fd fd_open() noexcept;

// Values that hold linear values.

struct RASK_LINEAR Both {
  File in, out;
  int tag;
};

struct RASK_LINEAR Link {
  Socket socket;
  File log;
};

struct Three : Both {
  File extra;
};

template <class T> struct Box {
  T item;
};

using Optional = std::optional<File>;
using Expected = std::expected<File, int>;
using Failed = std::expected<int, File>;
using Either = std::expected<File, File>;
using Variant = std::variant<int, File>;
using Unique = std::unique_ptr<File>;
using Pair = std::pair<int, File>;
using Tuple = std::tuple<File, int, File>;
using Array = std::array<File, 2>;

/// Returns any value that the type allows: an empty wrapper as well as a full one.
template <class T> T make() noexcept;
template <class T> void sink(T) noexcept;
template <class T> void peek(const T &) noexcept;

template <class T> void relay(T &&value) noexcept { sink(std::forward<T>(value)); }
template <class... Ts> void sink_all(Ts... values) noexcept { (sink(std::move(values)), ...); }

struct Closer {
  void operator()(int) const noexcept;
  void operator()(File &&) const noexcept;
};

/// Lends a file that outlives the call.
struct Shelf {
  File &top() const noexcept;
  File *file;
};

// A call whose two arguments may be evaluated in either order. Natively both orders are run.
#ifdef NATIVE
template <class A, class B> void two(A, B) noexcept;
#define UNORDERED(a, b) (coin() ? two(a, b) : two(b, a))
#else
void two(int, File) noexcept;
void two(File, int) noexcept;
void two(File, File) noexcept;
#define UNORDERED(a, b) two(a, b)
#endif
