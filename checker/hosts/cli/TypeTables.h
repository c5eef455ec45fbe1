// Prepares Clang's tables of types for a fork.
//
// A table that grows links each of its types anew. In a copy of a process, that duplicates nearly
// every page of the AST, and each copy does so for itself.
#pragma once

namespace clang {
class ASTContext;
} // namespace clang

namespace rask {

/// Grows the large tables that are empty or nearly full now, so that the copies seldom have to.
/// A table with room is also quicker to search.
void makeRoomForTypes(clang::ASTContext &Context);

} // namespace rask
