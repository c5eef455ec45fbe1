// What a range or an iterator leads to.
#pragma once

#include "types/Shapes.h"

namespace rask {

struct Elements {
  enum class Access {
    /// `std::span<const File>`
    Reads,
    /// `std::array<File, 2>` or `File *`
    Writes,
    /// Each access gives a value that the receiver owns, as in `Pool::take_all()`.
    Yields,
  };
  /// Null unless the elements must be consumed under the full discipline.
  const Shape *Is = nullptr;
  Access How = Access::Reads;

  explicit operator bool() const { return Is != nullptr; }
};

/// Goes by the type alone: a pointer, an array, or a class with `operator*` or `begin()`.
Elements elementsOf(clang::QualType Type, Shapes &Types);

} // namespace rask
