// Skips the bodies that follow a macro such as `TEST(suite, name)`, and those that a macro writes
// in order to register them, if they can have no finding.
//
// The macro names the function, so other code is unlikely to call it and to need its summary. Such
// bodies are also the slowest to parse, for all the macros and templates in their assertions.
#pragma once

#include "hosts/cli/Unit.h"
#include "hosts/cli/WordReach.h"
#include "hosts/common/BodySkipper.h"

namespace rask {

class CaseSkipper {
public:
  CaseSkipper(clang::ASTContext &Context, clang::Preprocessor &Reader, const SystemWords &Words,
              const SkipperFindings &Skipper)
      : Context(Context), Reader(Reader), Words(Words), Skipper(Skipper) {}

  // These take all that the unit has, from its first token on.
  void add(const clang::Token &Next, bool IsInSystemHeader);
  void addClass(const clang::RecordDecl *Class);

  /// Nothing is skipped before this. A parse of shared headers does not know the settings yet.
  void start(const Settings &Setup);
  /// Call it when the parser is at the start of a body.
  bool skips(const clang::Decl *D);
  /// Call it after the last declaration. False if a body should not have been skipped.
  bool finish(UnreadCode &Unread);

private:
  bool seesAllCode() const;
  bool isRegistered(const clang::FunctionDecl *Function, size_t End);

  clang::ASTContext &Context;
  clang::Preprocessor &Reader;
  const SystemWords &Words;
  const SkipperFindings &Skipper;
  TokenLog Tokens;
  bool SystemHasMarks = false;
  /// The fields that point to a function.
  std::vector<const clang::FieldDecl *> Holders;
  std::optional<WordReach> Reach;
};

} // namespace rask
