// The types that the manual's examples use.
#ifndef RASK_DOCS_FILE_HPP
#define RASK_DOCS_FILE_HPP

#include <expected>
#include <rask/linear.hpp>
#include <string>
#include <utility>

struct Error {
  int code;
};

class RASK_LINEAR File {
public:
  static std::expected<File, Error> open(const char *path);
  explicit File(const char *path);
  File(File &&) noexcept;
  File &operator=(File &&) noexcept;
  std::string read() const;
  void write(const std::string &text);
  RASK_CONSUMES void close() noexcept;
};

/// A linear type with an empty state.
class RASK_LINEAR Socket {
public:
  RASK_EMPTY Socket() noexcept;
  Socket(Socket &&) noexcept;
  Socket &operator=(Socket &&) noexcept;
  RASK_ACQUIRES void connect();
  RASK_TESTS_LIVE bool is_live() const noexcept;
  RASK_CONSUMES void close() noexcept;
};

#endif
