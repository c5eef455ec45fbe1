// The part of Invocation.cpp that needs none of Clang's headers to call.
#pragma once

#include "hosts/cli/Unit.h"

namespace rask {

/// The flags with which Clang would fail, so that createCompiler() drops them, and which can change
/// what the code means.
std::set<std::string> rejectedFlags(llvm::ArrayRef<const Unit *> Sources);

} // namespace rask
