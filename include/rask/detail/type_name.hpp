// A type's name for messages, without RTTI. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_DETAIL_TYPE_NAME_HPP
#define RASK_DETAIL_TYPE_NAME_HPP

#include <cstddef>
#include <string_view>

namespace rask::detail {

template <class T> const char *signature_with() noexcept {
#if defined(_MSC_VER) && !defined(__clang__)
  return __FUNCSIG__;
#else
  return __PRETTY_FUNCTION__;
#endif
}

/// `T` as the compiler spells it. A known type shows where in the signature to cut.
template <class T> std::string_view type_name() noexcept {
  constexpr std::string_view known = "double";
  const std::string_view sample = signature_with<double>();
  const std::size_t before = sample.rfind(known);
  std::string_view name = signature_with<T>();
  name.remove_prefix(before);
  name.remove_suffix(sample.size() - before - known.size());
  return name;
}

/// A type's name without the namespaces that nobody writes, cut to a length that fits a message.
class ReadableName {
public:
  explicit ReadableName(std::string_view name) noexcept {
    std::size_t length = 0;
    while (!name.empty() && length < max_length) {
      if (const std::size_t noise = leading_noise(name)) {
        name.remove_prefix(noise);
      } else {
        text_[length++] = name.front();
        name.remove_prefix(1);
      }
    }
    if (!name.empty())
      ellipsis.copy(&text_[length], ellipsis.size());
  }

  const char *c_str() const noexcept { return text_; }

private:
  static constexpr std::size_t max_length = 400;
  static constexpr std::string_view ellipsis = "...";

  static std::size_t leading_noise(std::string_view name) noexcept {
    constexpr std::string_view hidden[] = {
        "(anonymous namespace)::", "{anonymous}::", "__cxx11::", "__1::"};
    for (const std::string_view prefix : hidden)
      if (name.substr(0, prefix.size()) == prefix)
        return prefix.size();
    return 0;
  }

  char text_[max_length + ellipsis.size() + 1] = {};
};

} // namespace rask::detail

#endif
