// file_copy FROM TO
//
// Copies a file. If anything fails, TO is left as it was. Shows RASK_ENSURE, dismiss() and
// or_else().
#include "file.hpp"

#include <rask/ensure.hpp>

#include <cstdio>
#include <string>

namespace {

std::error_code transfer(const File &source, const File &target) {
  char buffer[65536];
  while (true) {
    const auto bytes = source.read(buffer);
    if (!bytes)
      return bytes.error();
    if (bytes->empty())
      return {};
    if (const auto error = target.write(*bytes))
      return error;
  }
}

std::error_code copy(const char *from, const char *to) {
  auto source = File::open(from, O_RDONLY);
  if (!source)
    return source.error();
  RASK_ENSURE { return source->close(); };

  const std::string partial = std::string(to) + ".partial";
  const auto remove_partial = [&] { return error_of(::unlink(partial.c_str())); };
  const auto warn = [&](std::error_code error) {
    std::fprintf(stderr, "file_copy: cannot remove %s: %s\n", partial.c_str(),
                 error.message().c_str());
  };

  auto target = File::open(partial.c_str(), O_WRONLY | O_CREAT | O_EXCL);
  if (!target)
    return target.error();
  auto discard = rask::ensure(remove_partial).or_else(warn);
  auto abandon = rask::ensure([&] { return target->close(); });

  if (const auto error = transfer(*source, *target))
    return error;

  // A failed close can mean lost data, so on this path its result matters.
  abandon.dismiss();
  if (const auto error = target->close())
    return error;
  if (const auto error = error_of(std::rename(partial.c_str(), to)))
    return error;
  discard.dismiss();
  return {};
}

} // namespace

int main(int argc, char **argv) {
  if (argc != 3) {
    std::fputs("usage: file_copy FROM TO\n", stderr);
    return 2;
  }
  if (const auto error = copy(argv[1], argv[2])) {
    std::fprintf(stderr, "file_copy: cannot copy %s to %s: %s\n", argv[1], argv[2],
                 error.message().c_str());
    return 1;
  }
}
