#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <optional>
#include <string>

namespace rask {

/// The one of `Known` that `Name` may be a slip for.
std::optional<llvm::StringRef> nearestName(llvm::StringRef Name,
                                           llvm::ArrayRef<llvm::StringRef> Known);

/// `unknown What 'Name'; did you mean 'nearest of Known'?`, or with all of `Known` if none is near.
std::string unknownName(llvm::StringRef What, llvm::StringRef Name,
                        llvm::ArrayRef<llvm::StringRef> Known);

} // namespace rask
