// The models that are compiled in, as the text of their files in annotations/.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

namespace rask {

struct BuiltinModel {
  llvm::StringLiteral Name;
  bool AlwaysOn;
  llvm::StringLiteral Text;
};

llvm::ArrayRef<BuiltinModel> builtinModels();

} // namespace rask
