// The findings that need no flow: misplaced marks, and storage that can drop a linear value.
#pragma once

#include "calls/Contract.h"
#include "report/Finding.h"

namespace rask {

/// Checks the marks on a declaration and on its parameters.
void checkMarks(const clang::Decl *D, Contract &Rules, std::vector<Finding> &Findings);

/// Checks a variable, a field, a class or a function's result.
void checkStorage(const clang::Decl *D, Contract &Rules, std::vector<Finding> &Findings);

} // namespace rask
