#include "hosts/cli/BodySkipper.h"

#include "clang/AST/ASTConsumer.h"

namespace rask {

std::unique_ptr<clang::ASTConsumer> createBodySkipper(clang::CompilerInstance &) {
  return std::make_unique<clang::ASTConsumer>();
}

} // namespace rask
