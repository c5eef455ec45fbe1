// What a generated function may call. The checker sees these signatures alone. With NATIVE defined,
// each linear type also holds a Probe, which reports the faults that really happen.
#pragma once

#include <rask/ensure.hpp>

#include <algorithm>
#include <array>
#include <coroutine>
#include <expected>
#include <functional>
#include <memory>
#include <optional>
#include <system_error>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>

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
/// What pick() gives, converted. The largest value of each is thus one of them.
unsigned pick_unsigned() noexcept;
std::size_t pick_size() noexcept;
unsigned char pick_byte() noexcept;
unsigned extreme() noexcept; // 0 or the largest
long wide() noexcept;        // 1 or 2 to the 32nd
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

// Calls of may_throw() that are not written where they happen.

struct Flush {
  ~Flush() noexcept(false);
};

struct Writer {
  Flush flush;
};

inline void flushes() { Flush flush; }
Flush *new_flush() noexcept;

struct Node {
  static void *operator new(std::size_t) noexcept(false);
  static void operator delete(void *) noexcept;
};

/// The end of a constructor's handler throws again.
struct Retried {
  Retried() try { may_throw(); } catch (...) {
  }
};

struct Loud {
  Loud() noexcept(false);
  explicit Loud(int) noexcept;
  template <std::size_t> int get() const noexcept(false);
};

template <> struct std::tuple_size<Loud> : std::integral_constant<std::size_t, 1> {};
template <> struct std::tuple_element<0, Loud> : std::type_identity<int> {};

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
  RASK_TRY_CONSUMES_IF("0..") int try_flush() noexcept;
  RASK_TRY_ACQUIRES_IF("0") int try_open() noexcept;
  RASK_ANY_STATE long bytes() const noexcept;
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
bool try_reopen(RASK_TRY_ACQUIRES File &) noexcept;
std::error_code try_attach(RASK_TRY_ACQUIRES File *) noexcept;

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
  PROBED(Probe::Rule::Affine)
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
void fd_look(const Fd *) noexcept;
void fd_close_at(RASK_CONSUMES Fd *) noexcept;
void fd_reopen(RASK_ACQUIRES Fd &) noexcept;
void fd_open_into(RASK_ACQUIRES Fd *) noexcept;
bool fd_try_open(RASK_TRY_ACQUIRES Fd *) noexcept;

// Only the template is marked. Each specialisation is linear because it has a consuming member.

template <class T> struct RASK_LINEAR Lease {
  void renew() noexcept;
  RASK_CONSUMES void end() noexcept;
  PROBED()
};

template <class T> struct Lease<T *> {
  void renew() noexcept;
  RASK_CONSUMES void end() noexcept;
  PROBED()
};

template <> struct Lease<void> {
  void renew() noexcept;
  void end() && noexcept;
  PROBED()
};

struct RASK_LINEAR Stream {
  RASK_CONSUMES virtual void end() noexcept = 0;
  RASK_TRY_CONSUMES virtual bool try_end() noexcept = 0;
  RASK_ACQUIRES virtual void restart() noexcept = 0;
  RASK_ANY_STATE virtual long bytes() const noexcept = 0;
};

/// Has no marks of its own.
struct Pipe : Stream {
  Pipe() noexcept;
  Pipe(Pipe &&) noexcept;
  Pipe &operator=(Pipe &&) noexcept;
  void push() noexcept;
  void end() noexcept override;
  bool try_end() noexcept override;
  void restart() noexcept override;
  long bytes() const noexcept override;
  PROBED()
};

struct RASK_LINEAR Work {
  Work() noexcept;
  Work(Work &&) noexcept;
  Work &operator=(Work &&) noexcept;
  RASK_FALLBACK ~Work();
  void exec(int line = __builtin_LINE()) noexcept;
  int count() const noexcept;
  RASK_CONSUMES void commit() noexcept;
  PROBED(Probe::Rule::Fallback)
};

void amend(Work &, int line = __builtin_LINE()) noexcept;

struct RASK_MUST_USE Status {
  RASK_EMPTY Status() noexcept;
  Status(const Status &) noexcept;
  Status &operator=(const Status &) noexcept;
  bool ok() const noexcept;
  PROBED(Probe::Rule::MustUse)
};

Status save() noexcept;
void record(const Status &) noexcept;

// Callbacks.

struct Callback {
  Callback() noexcept;
  Callback(Callback &&) noexcept;
  Callback &operator=(Callback &&) noexcept;
  void operator()(int) const noexcept;
  PROBED()
};

using Reply RASK_CALLS_ONCE = Callback;
Reply request() noexcept;
void answer(Reply) noexcept;
template <class F> void post(RASK_CALLS_ONCE F job) noexcept { job(); }
template <class F> void run_now(RASK_CALLS_ONCE [[clang::noescape]] const F &job) noexcept {
  job();
}

// Owning pointers. Nothing happens when a raw pointer is lost, so natively a class stands in for
// it. That class keeps the File after DELETE, whose probe then reports any later use.
#ifdef NATIVE
struct Owned {
  Owned(File *file = nullptr) noexcept : file(file) {}
  operator File *() const noexcept { return file.get(); }
  File *operator->() const noexcept { return file.get(); }
  std::unique_ptr<File> handOn() const noexcept;
  std::unique_ptr<File> file;
};
#define OWNED(pointer) Owned(pointer)
#define DELETE(pointer) ((pointer) ? (pointer)->probe.destroy() : void())
#define ADOPT(pointer) (pointer).handOn()
#else
using Owned = File *;
#define OWNED(pointer) pointer
#define DELETE(pointer) delete pointer
#define ADOPT(pointer) std::unique_ptr<File>(pointer)
#endif
RASK_OWNER File *new_file() noexcept;
bool open_into(RASK_TRY_ACQUIRES Owned *) noexcept;

// Values that hold linear values.

struct RASK_LINEAR Both {
  File in, out;
  int tag;
};

struct RASK_LINEAR Link {
  Socket socket;
  File log;
};

struct RASK_LINEAR Ends {
  Fd in, out;
};

struct Three : Both {
  File extra;
};

template <class T> struct Box {
  T item;
};

// RAII owners.

struct Keeper {
  explicit Keeper(File given) noexcept : file(std::move(given)) {}
  Keeper(Keeper &&) = delete;
  ~Keeper() { file.close(); }
  File file;
};

struct Kept {
  Keeper keeper;
  int tag;
};

/// C++ would let it be copied, and so an owner of it too.
struct RASK_LINEAR Stub {
  Stub() noexcept;
  Stub(const Stub &) noexcept;
  RASK_CONSUMES void spend() noexcept;
  PROBED()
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

struct Reader {
  bool operator()(const File &) const noexcept;
};

struct Shutter {
  void operator()(RASK_CONSUMES File &) const noexcept;
};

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
