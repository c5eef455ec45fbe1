#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <string>

namespace rask {

/// `unknown What 'Name'; did you mean 'nearest of Known'?`
std::string unknownName(llvm::StringRef What, llvm::StringRef Name,
                        llvm::ArrayRef<llvm::StringRef> Known);

} // namespace rask
