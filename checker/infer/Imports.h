// The boundary of a unit: the names that functions have outside it, and summaries that cross it.
#pragma once

#include "calls/Contract.h"
#include "summary/Linkage.h"

#include "clang/AST/Mangle.h"

namespace rask {

class Imports {
public:
  /// `Given` outranks the summaries that model files have recorded. It may be null.
  Imports(Contract &Rules, const ImportedSummaries *Given) : Rules(Rules), Given(Given) {}

  std::string symbolOf(const clang::FunctionDecl *Function);
  /// Whether other units go by this definition, since they do not have one of their own.
  static bool isExported(const clang::FunctionDecl *Definition);

  /// The summary of a function that another unit defines.
  std::optional<Summary> find(const clang::FunctionDecl *Function) {
    return isEmpty() ? std::nullopt : find(symbolOf(Function), Function->getNumParams());
  }
  std::optional<Summary> find(const std::string &Symbol, unsigned Arity) const;
  bool isEmpty() const {
    return (!Given || Given->empty()) && !Rules.Models.models().hasRecorded();
  }
  /// A hash of what the other units have said of it.
  size_t hashOf(const clang::FunctionDecl *Function);
  ExportedSummary publish(const clang::FunctionDecl *Definition, const Summary *Inferred);
  /// Added to a name that only this unit can see.
  std::string unitSuffix() const;

private:
  std::string positionOf(uint32_t RawLocation) const;

  Contract &Rules;
  const ImportedSummaries *Given;
  std::optional<clang::ASTNameGenerator> Mangler;
  llvm::DenseMap<const clang::Decl *, std::string> Symbols;
};

} // namespace rask
