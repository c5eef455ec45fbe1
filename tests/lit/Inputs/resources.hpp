// The types of the corpus. Declarations are enough: the checker goes by signatures.
#pragma once
#include <rask/linear.hpp>
#include <utility>

class [[rask::linear]] File {
public:
  explicit File(const char *path) noexcept;
  File(File &&) noexcept;
  File &operator=(File &&) noexcept;
  int read() const noexcept;
  void write(int) noexcept;
  [[rask::consumes]] void close() noexcept;
  [[rask::consumes]] void commit() noexcept(false);
  int into_size() && noexcept;
};

class RASK_LINEAR Socket {
public:
  RASK_EMPTY Socket() noexcept;
  Socket(Socket &&) noexcept;
  Socket &operator=(Socket &&) noexcept;
  void tune(int) noexcept;
  RASK_ACQUIRES void connect() noexcept;
  RASK_TESTS_LIVE bool is_live() const noexcept;
  RASK_TESTS_LIVE explicit operator bool() const noexcept;
  RASK_TRY_CONSUMES bool try_close() noexcept;
  RASK_CONSUMES void close() noexcept;
};

File create() noexcept;
Socket accept_peer() noexcept;
void take(File) noexcept;
void take_rvalue(File &&) noexcept;
File reopen(File) noexcept;
void look(const File &) noexcept;
void edit(File &) noexcept;

bool flip() noexcept;
int roll() noexcept;
void work();
void risky() noexcept(false);
[[noreturn]] void panic() noexcept;

using std::move;
