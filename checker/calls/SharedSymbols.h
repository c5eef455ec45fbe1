// What all the units of a program together put in a variable, a field or a parameter, and what
// overrides a virtual function.
//
//   const struct ops file_ops = {file_close};      one unit stores a function,
//   ops->close(fd);                                and another calls it
//
// Units exchange only the summaries of functions, so each such holder gets a stand-in: a made-up
// function that does what the holder's contents do. That of an integer returns its value. A unit
// exports one for what it contributes, and imports one for what the other units do.
#pragma once

#include "clang/AST/Decl.h"

namespace rask {

struct Summary;
/// Gives null for a function whose summary is not known.
using SummaryLookup = llvm::function_ref<const Summary *(const clang::FunctionDecl *)>;

class SharedSymbols {
public:
  struct StandIn {
    const clang::ValueDecl *Holder;
    std::string Symbol;
    bool IsExport;
  };

  explicit SharedSymbols(clang::ASTContext &Context) : Context(Context) {}

  /// These give null for a holder that no other unit can name.
  const clang::FunctionDecl *importOf(const clang::ValueDecl *Holder) { return get(Holder, false); }
  const clang::FunctionDecl *exportOf(const clang::ValueDecl *Holder) { return get(Holder, true); }
  /// Null for a real declaration.
  const StandIn *find(const clang::Decl *Function) const;

private:
  const clang::FunctionDecl *get(const clang::ValueDecl *Holder, bool IsExport);

  clang::ASTContext &Context;
  llvm::DenseMap<std::pair<const clang::Decl *, int>, const clang::FunctionDecl *> Made;
  llvm::DenseMap<const clang::Decl *, StandIn> StandIns;
};

} // namespace rask
