// Proposes the marks that say what a function was inferred to do, for the full discipline to go by.
//
//   void shut(File &file) { file.close(); }     'file' is to be marked rask::consumes
#pragma once

#include "calls/Contract.h"
#include "own/Lowered.h"
#include "report/Finding.h"

namespace rask {

/// `Does` is the function's summary, and `Code` its body under the gradual discipline.
void suggestFromSummary(const clang::FunctionDecl *Function, const Summary &Does,
                        const Lowered &Code, Contract &Rules, std::vector<Finding> &Into);

/// Proposes the marks on pointers that own their objects, where summaries only trust them: on
/// fields, and on the parameters through which a function hands an object out.
void suggestOwners(const clang::FunctionDecl *Function, Contract &Rules, SummaryLookup SummaryOf,
                   std::vector<Finding> &Into);

// What those two share.

/// Whether the type is a marked one whose values have to be consumed. It may be null.
bool isMarkedLinear(const Shape *Is);

/// The text that a `try_` mark needs so that it means these results: `0` for an integer, and empty
/// for a `bool` that is true. Nothing if the mark cannot mean them.
std::optional<std::string> successText(const clang::FunctionDecl *Function, flow::Range Success,
                                       Contract &Rules);

/// Adds the suggestion to mark a field, a function or a parameter. The mark goes where callers see
/// it: on the first declaration, of the function that is overridden if the mark is inherited.
void suggest(const clang::DeclaratorDecl *On, Mark Is, llvm::StringRef Text,
             const std::string &Because, Contract &Rules, std::vector<Finding> &Into);

} // namespace rask
