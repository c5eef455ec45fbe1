// A linear wrapper of a POSIX file descriptor, shared by the examples.
#ifndef EXAMPLES_FILE_HPP
#define EXAMPLES_FILE_HPP

#include <rask/linear.hpp>

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <expected>
#include <span>
#include <string_view>
#include <system_error>
#include <utility>

template <class T> using Result = std::expected<T, std::error_code>;

inline std::error_code last_error() noexcept { return {errno, std::generic_category()}; }

/// The error of a system call that returns -1 when it fails.
inline std::error_code error_of(int status) noexcept {
  return status < 0 ? last_error() : std::error_code();
}

/// It has no destructor: closing can fail, and only the owner knows what that means.
class RASK_LINEAR_HINT("call close()") File {
public:
  /// Takes over the result of a system call that returns a descriptor or -1.
  static Result<File> adopt(int descriptor) noexcept {
    if (descriptor < 0)
      return std::unexpected(last_error());
    return File(descriptor);
  }

  static Result<File> open(const char *path, int flags) noexcept {
    return adopt(::open(path, flags | O_CLOEXEC, 0666));
  }

  File(File &&other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}

  File &operator=(File &&other) noexcept {
    descriptor_ = std::exchange(other.descriptor_, -1);
    return *this;
  }

  int descriptor() const noexcept { return descriptor_; }

  /// The part of `buffer` that was filled, which is empty at the end of the file.
  Result<std::string_view> read(std::span<char> buffer) const noexcept {
    const ssize_t count = ::read(descriptor_, buffer.data(), buffer.size());
    if (count < 0)
      return std::unexpected(last_error());
    return std::string_view(buffer.data(), static_cast<std::size_t>(count));
  }

  std::error_code write(std::string_view bytes) const noexcept {
    while (!bytes.empty()) {
      const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
      if (count < 0)
        return last_error();
      bytes.remove_prefix(static_cast<std::size_t>(count));
    }
    return {};
  }

  RASK_CONSUMES std::error_code close() noexcept {
    return error_of(::close(std::exchange(descriptor_, -1)));
  }

private:
  explicit File(int descriptor) noexcept : descriptor_(descriptor) {}

  int descriptor_;
};

#endif
