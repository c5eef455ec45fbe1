// Telling success from failure in a callback's result. Part of rask-linear.
// SPDX-License-Identifier: Apache-2.0 WITH LLVM-exception
#ifndef RASK_DETAIL_RESULT_HPP
#define RASK_DETAIL_RESULT_HPP

#include "../linear.hpp"

#include <type_traits>
#include <utility>

namespace rask::detail {

template <template <class> class Probe, class T, class = void>
inline constexpr bool supports = false;
template <template <class> class Probe, class T>
inline constexpr bool supports<Probe, T, std::void_t<Probe<T>>> = true;

// Results are known by their shape, so that no library's header has to be included.
template <class R> using BoolProbe = decltype(static_cast<bool>(std::declval<R &>()));
template <class R> using CategoryProbe = decltype(std::declval<R &>().category());
template <class R> using ErrorProbe = decltype(std::declval<R>().error());
template <class R> using HasValueProbe = decltype(std::declval<R &>().has_value());
template <class R> using OkProbe = decltype(std::declval<R &>().ok());
template <class R> using StatusProbe = decltype(std::declval<R>().status());

/// Like `std::expected`.
template <class R>
inline constexpr bool is_expected =
    supports<ErrorProbe, R> && (supports<HasValueProbe, R> || supports<BoolProbe, R>);

/// Like `std::error_code`.
template <class R>
inline constexpr bool is_error_code = supports<CategoryProbe, R> && supports<BoolProbe, R>;

/// Like `absl::Status` or `absl::StatusOr`.
template <class R> inline constexpr bool is_status = supports<OkProbe, R>;

template <class R>
inline constexpr bool is_result = is_expected<R> || is_error_code<R> || is_status<R>;

template <class R> RASK_UNCHECKED bool has_failed(R &result) {
  if constexpr (is_expected<R> && supports<HasValueProbe, R>)
    return !result.has_value();
  else if constexpr (is_expected<R>)
    return !static_cast<bool>(result);
  else if constexpr (is_error_code<R>)
    return static_cast<bool>(result);
  else
    return !result.ok();
}

/// The error in a failed result, ready to be moved from.
template <class R> RASK_UNCHECKED decltype(auto) take_error(R &result) {
  if constexpr (is_expected<R>)
    return std::move(result).error();
  else if constexpr (supports<StatusProbe, R>)
    return std::move(result).status();
  else
    return std::move(result);
}

} // namespace rask::detail

#endif
