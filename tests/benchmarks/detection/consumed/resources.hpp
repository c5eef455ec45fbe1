// tests/lit/Inputs/resources.hpp with the typestate attributes of -Wconsumed.
#pragma once
#include <rask/linear.hpp>
#include <utility>

// A value is "unknown" where paths that disagree about it meet.
#ifdef ALLOW_UNKNOWN
#define WHEN(state) [[clang::callable_when(state, "unknown")]]
#else
#define WHEN(state) [[clang::callable_when(state)]]
#endif
#define USES WHEN("unconsumed")
#define CONSUMES USES [[clang::set_typestate(consumed)]]
#define TAKEN [[clang::param_typestate(unconsumed), clang::return_typestate(consumed)]]
#define LENT [[clang::param_typestate(unconsumed), clang::return_typestate(unconsumed)]]

class [[clang::consumable(unconsumed)]] File {
public:
  [[clang::return_typestate(unconsumed)]] explicit File(const char *path) noexcept;
  File(File &&) noexcept;
  WHEN("consumed") File &operator=(File &&) noexcept;
  WHEN("consumed") ~File();
  USES int read() const noexcept;
  USES void write(int) noexcept;
  CONSUMES void close() noexcept;
  CONSUMES void commit() noexcept(false);
  CONSUMES int into_size() && noexcept;
};

class [[clang::consumable(unconsumed)]] Socket {
public:
  [[clang::return_typestate(consumed)]] Socket() noexcept;
  Socket(Socket &&) noexcept;
  WHEN("consumed") Socket &operator=(Socket &&) noexcept;
  WHEN("consumed") ~Socket();
  void tune(int) noexcept;
  WHEN("consumed") [[clang::set_typestate(unconsumed)]] void connect() noexcept;
  [[clang::test_typestate(unconsumed)]] bool is_live() const noexcept;
  [[clang::test_typestate(unconsumed)]] explicit operator bool() const noexcept;
  USES [[clang::set_typestate(unknown)]] bool try_close() noexcept;
  CONSUMES void close() noexcept;
};

File create() noexcept;
Socket accept_peer() noexcept;
void take(TAKEN File) noexcept;
void take_rvalue(TAKEN File &&) noexcept;
File reopen(TAKEN File) noexcept;
void look(LENT const File &) noexcept;
void edit(LENT File &) noexcept;

bool flip() noexcept;
int roll() noexcept;
void work();
void risky() noexcept(false);
[[noreturn]] void panic() noexcept;

using std::move;
