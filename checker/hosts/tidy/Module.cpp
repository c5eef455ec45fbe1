#include "hosts/tidy/Checks.h"

// NOLINTNEXTLINE(bugprone-throwing-static-initialization)
static clang::tidy::ClangTidyModuleRegistry::Add<rask::TidyModule<rask::TidyHost::ClangTidy>>
    AddModule("rask-module", "Checks linear types.");
