// Finds the variadic functions that take objects from their extra arguments.
//
//   while ((item = va_arg(list, void *))) array[count++] = item;
//
// A body has no name for those arguments, so its summary cannot say what becomes of each.
#pragma once

namespace clang {
class FunctionDecl;
} // namespace clang

namespace rask {

/// Whether the function, or one to which it hands its `va_list`, takes a pointer from it that it
/// could keep or free. A string is taken to be printed.
bool takesExtraObjects(const clang::FunctionDecl *Function);

} // namespace rask
