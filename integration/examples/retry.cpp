// retry FILE TEXT
//
// Appends TEXT to FILE under a lock, and tries again while another process holds the lock. Shows an
// operation that consumes a file when it succeeds, and hands it back in its error.
#include "file.hpp"

#include <sys/file.h>

#include <chrono>
#include <cstdio>
#include <thread>
#include <tuple>

namespace {

constexpr int max_attempts = 8;

struct RASK_LINEAR Failure {
  File file;
  std::error_code reason;
};

/// On success the file is closed, which releases the lock, and the result is that of closing it.
std::expected<std::error_code, Failure> append_and_close(File file, std::string_view text) {
  if (const auto error = error_of(::flock(file.descriptor(), LOCK_EX | LOCK_NB)))
    return std::unexpected(Failure{std::move(file), error});
  if (const auto error = file.write(text))
    return std::unexpected(Failure{std::move(file), error});
  return file.close();
}

void back_off(int attempt) noexcept {
  std::fprintf(stderr, "retry: attempt %d found the file locked\n", attempt);
  std::this_thread::sleep_for(std::chrono::milliseconds(10 << attempt));
}

std::error_code append_with_retries(File file, std::string_view text) {
  for (int attempt = 1;; ++attempt) {
    auto outcome = append_and_close(std::move(file), text);
    if (outcome)
      return *outcome;

    const std::error_code reason = outcome.error().reason;
    file = std::move(outcome.error().file);
    if (reason != std::errc::operation_would_block || attempt == max_attempts) {
      std::ignore = file.close();
      return reason;
    }
    back_off(attempt);
  }
}

} // namespace

int main(int argc, char **argv) {
  if (argc != 3) {
    std::fputs("usage: retry FILE TEXT\n", stderr);
    return 2;
  }
  auto file = File::open(argv[1], O_WRONLY | O_APPEND | O_CREAT);
  const auto error = file ? append_with_retries(std::move(*file), argv[2]) : file.error();
  if (error) {
    std::fprintf(stderr, "retry: cannot append to %s: %s\n", argv[1], error.message().c_str());
    return 1;
  }
}
