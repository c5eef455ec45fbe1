// Instantiates function templates in Clang's place, to leave out those that cannot change a finding
// and to do those of shared headers once.
//
// Clang puts off all of them to the end of the unit. The language allows that or any earlier point
// after the first use, and wants the same meaning at each. A unit that breaks this rule, with an
// overload or a specialisation that comes too late, must be parsed without sharing.
#pragma once

#include "hosts/cli/SystemReach.h"
#include "hosts/common/BodySkipper.h"

#include "clang/Sema/SemaConsumer.h"

#include <deque>

namespace clang {
class CallExpr;
} // namespace clang

namespace rask {

class Instantiator final : public clang::SemaConsumer {
public:
  Instantiator(const SystemWords &Words, const SkipperFindings &Skipper)
      : Words(Words), Skipper(Skipper) {}

  /// Does what the code so far needs, if its templates are defined yet. The parser must be between
  /// two declarations of the unit.
  void catchUp(const ModelSet &Models);
  /// Does the rest. Call it after the last declaration.
  void finish(const ModelSet &Models);
  /// Whether a declaration could have changed an instantiation that was done before it.
  bool wasTooEarly() const { return WasTooEarly; }

private:
  struct Request {
    clang::ValueDecl *Instance;
    clang::SourceLocation At;
    /// How many instantiations have led to it.
    unsigned Depth = 0;
    /// The engine looks at what one of those has used: see SystemReach::passesValueOn().
    bool IsWanted = false;
  };

  void InitializeSema(clang::Sema &Given) override { Actions = &Given; }
  bool HandleTopLevelDecl(clang::DeclGroupRef Group) override;
  void HandleTagDeclDefinition(clang::TagDecl *Tag) override;

  bool mayLeaveOut() const;
  void run(const ModelSet &Models, bool IsAtEnd);
  void takeRequests(std::deque<Request> &Work, unsigned Depth, bool AreWanted);
  bool comesTooLate(clang::Decl *D);
  bool isCandidate(const clang::NamedDecl *Declared, clang::CallExpr *Call);

  const SystemWords &Words;
  const SkipperFindings &Skipper;
  clang::Sema *Actions = nullptr;
  /// What catchUp() has left for the end, and what nothing has needed so far.
  std::vector<Request> Postponed, Idle;
  /// The class templates of system headers that still have their assertions.
  std::vector<clang::TagDecl *> Patterns;

  bool IsCatchingUp = false, WasTooEarly = false;
  /// What catchUp() has settled: the calls that are looked up by their arguments, and classes.
  llvm::DenseMap<clang::DeclarationName, std::vector<clang::CallExpr *>> EarlyCalls;
  llvm::DenseMap<const clang::Decl *, std::vector<clang::ClassTemplateSpecializationDecl *>>
      EarlyClasses;
  /// The user's declarations since the last of those.
  std::vector<clang::Decl *> Later;
};

} // namespace rask
