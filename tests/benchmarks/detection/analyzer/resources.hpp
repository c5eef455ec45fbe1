// tests/lit/Inputs/resources.hpp for the stock analyzer. A live resource owns a heap block, so
// losing it is a memory leak, and using it once it is consumed dereferences null.
#pragma once
#include <cstdlib>
#include <rask/linear.hpp>
#include <tuple>
#include <utility>

bool flip() noexcept;
int roll() noexcept;
void work();
void risky() noexcept(false);
[[noreturn]] void panic() noexcept;

using std::move;

class Block {
public:
  Block() = default;
  Block(Block &&other) noexcept : memory(other.memory) { other.memory = nullptr; }
  Block &operator=(Block &&other) noexcept {
    int *taken = other.memory;
    other.memory = nullptr;
    memory = taken;
    return *this;
  }
  // Keeps the block reachable to the end of its scope.
  ~Block() { memory = nullptr; }
  bool held() const { return memory != nullptr; }
  void acquire() { memory = static_cast<int *>(std::malloc(sizeof(int))); }
  int use() const { return *memory = roll(); }
  int release() {
    int result = use();
    std::free(memory);
    memory = nullptr;
    return result;
  }

private:
  int *memory = nullptr;
};

class File {
  Block block;

public:
  explicit File(const char *) noexcept { block.acquire(); }
  int read() const noexcept { return block.use(); }
  void write(int) noexcept { block.use(); }
  void close() noexcept { block.release(); }
  void commit() noexcept(false) { block.release(); }
  int into_size() && noexcept { return block.release(); }
};

class Socket {
  Block block;

public:
  void tune(int) noexcept {}
  void connect() noexcept { block.acquire(); }
  bool is_live() const noexcept { return block.held(); }
  explicit operator bool() const noexcept { return block.held(); }
  bool try_close() noexcept { return flip() && (close(), true); }
  void close() noexcept { block.release(); }
};

inline File create() noexcept { return File("a"); }
inline Socket accept_peer() noexcept {
  Socket socket;
  socket.connect();
  return socket;
}
inline void take(File file) noexcept { file.close(); }
inline void take_rvalue(File &&file) noexcept { file.close(); }
inline File reopen(File file) noexcept { return file; }
inline void look(const File &file) noexcept { file.read(); }
inline void edit(File &file) noexcept { file.write(0); }

// The analyzer tracks only blocks that it saw allocated. The benchmark therefore gives each
// function a caller, `harness::call`, and each factory a body, `harness::make`.
namespace harness {

template <class T> T unknown();
void escape(void *);

/// A value of T that holds live files where T has room for them. An aggregate is filled by
/// assignment, since the analyzer loses a value that is constructed inside braces.
template <class T> T make() {
  if constexpr (requires(T pair) { pair.in, pair.out; }) {
    T pair = unknown<T>();
    pair.in = create();
    pair.out = create();
    return pair;
  } else if constexpr (requires { T(new File("a")).release(); }) {
    return T(new File("a"));
  } else if constexpr (requires { T(create()).reset(); }) {
    if (flip())
      return T();
    return T(create());
  } else if constexpr (!std::is_aggregate_v<T> && requires { T(create()); }) {
    return T(create());
  } else {
    return unknown<T>();
  }
}

/// Adds an argument at each level, and afterwards ends what the function only borrowed.
/// The call is direct, since the analyzer loses an argument that is passed through a pointer.
template <auto Function, class Result, class... Parameters, class... Arguments>
void call(Result (*signature)(Parameters...), Arguments &&...arguments) {
  if constexpr (sizeof...(Arguments) < sizeof...(Parameters)) {
    using Next = std::tuple_element_t<sizeof...(Arguments), std::tuple<Parameters...>>;
    using Value = std::conditional_t<std::is_same_v<Next, File *>, File, std::remove_cvref_t<Next>>;
    Value value = make<Value>();
    if constexpr (std::is_same_v<Next, File *>)
      call<Function>(signature, static_cast<Arguments &&>(arguments)..., &value);
    else
      call<Function>(signature, static_cast<Arguments &&>(arguments)...,
                     static_cast<Next &&>(value));
    if constexpr (std::is_same_v<Next, File &> || std::is_same_v<Next, File *>)
      value.close();
    else if constexpr (std::is_lvalue_reference_v<Next> && requires { value.in, value.out; })
      value.in.close(), value.out.close();
    else if constexpr (std::is_lvalue_reference_v<Next>)
      escape(&value);
  } else if constexpr (std::is_void_v<Result>) {
    Function(static_cast<Arguments &&>(arguments)...);
  } else {
    Result result = Function(static_cast<Arguments &&>(arguments)...);
    escape(&result);
  }
}

} // namespace harness
