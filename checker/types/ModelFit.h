// Holds the entries of users' models against the declarations that they name.
#pragma once

#include "llvm/Support/Error.h"

namespace clang {
class ASTContext;
} // namespace clang

namespace rask {

class ModelSet;

/// Fails for each entry that speaks of an argument, a field or a result that its declaration lacks,
/// such as `consume $1` for `void unlock(lock *)`. One overload that has it is enough. An entry
/// that names nothing in this unit passes.
llvm::Error checkModelsFit(clang::ASTContext &Context, const ModelSet &Models);

} // namespace rask
