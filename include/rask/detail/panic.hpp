// Ending the program when a rule is broken at run time. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_DETAIL_PANIC_HPP
#define RASK_DETAIL_PANIC_HPP

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <exception>

// State that the whole process shares, even if its libraries use -fvisibility=hidden.
#if defined(__GNUC__) && !defined(_WIN32)
#define RASK_DETAIL_SHARED [[gnu::visibility("default")]]
#else
#define RASK_DETAIL_SHARED
#endif

namespace rask {

/// Receives the whole text of a panic, without a final newline.
using PanicHandler = void (*)(const char *message);

namespace detail {

RASK_DETAIL_SHARED inline std::atomic<PanicHandler> panic_handler{nullptr};

/// Does not allocate, since running out of memory may be what led here.
[[noreturn]] inline void panic(const char *reason) noexcept {
  char message[1024];
  std::snprintf(message, sizeof message, "panic: %.900s%s", reason,
                std::uncaught_exceptions() > 0 ? "\nAn exception was in flight." : "");

  static thread_local bool in_handler = false;
  const PanicHandler handler = panic_handler.load();
  if (handler != nullptr && !in_handler) {
    in_handler = true;
    handler(message);
  }
  std::fprintf(stderr, "%s\n", message);
  std::fflush(stderr);
  std::abort();
}

} // namespace detail

/// Installs a function that sees each panic before it is written to stderr and the program aborts.
/// Null removes it. Returns the previous handler.
inline PanicHandler set_panic_handler(PanicHandler handler) noexcept {
  return detail::panic_handler.exchange(handler);
}

} // namespace rask

#endif
