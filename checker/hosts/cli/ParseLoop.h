// Runs Clang's parser over a unit as `ParseAST` does, but can stop between two declarations.
#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"

namespace clang {
class Preprocessor;
class Sema;
} // namespace clang

namespace rask {

/// Makes the parse stop before the preprocessor's next token.
void requestPause(clang::Preprocessor &Reader);

/// `Pause` runs at each such stop, and `End` after the last declaration, before Clang ends the
/// unit. Both may instantiate templates, even those whose parse has been put off.
void parseWithPauses(clang::Sema &Actions, llvm::function_ref<void()> Pause,
                     llvm::function_ref<void()> End);

} // namespace rask
