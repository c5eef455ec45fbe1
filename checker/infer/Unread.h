// Tells where the engine would go by code that a host has not parsed: see UnreadCode.
#pragma once

#include "Engine.h"
#include "infer/Inference.h"

namespace rask {

class UnreadUses {
public:
  /// `Code` may be null, and then nothing depends on it.
  UnreadUses(const UnreadCode *Code, Contract &Rules, Inference &Inferred);

  /// Whether the code of a function, a variable or a field can itself call an unread body.
  bool areNamedBy(const clang::Decl *Unit);
  /// Whether its findings or its summary could be different with all the code read.
  bool affect(const clang::Decl *Unit);
  /// What the call graph lacks: a node for each unread function that other units can call, and
  /// then, with no function, the one for UnreadSymbol.
  std::vector<std::pair<GraphNode, const clang::FunctionDecl *>> nodes();

private:
  bool isUnread(const clang::FunctionDecl *Function) const;
  bool affectDirectly(const clang::Decl *Unit);

  const UnreadCode *Code;
  Contract &Rules;
  Inference &Inferred;
  llvm::DenseSet<const clang::Decl *> Bodies, Unaffected;
};

} // namespace rask
