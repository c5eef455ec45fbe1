#pragma once

#include "llvm/ADT/Twine.h"
#include "llvm/Support/Error.h"

namespace rask {

/// An error that is only a message for the user.
inline llvm::Error failure(const llvm::Twine &Message) {
  return llvm::createStringError(llvm::inconvertibleErrorCode(), Message);
}

} // namespace rask
