// Builds a ModelSet from the models compiled into the checker and from users' files.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <memory>
#include <string>
#include <vector>

namespace rask {

class ModelSet;

/// The names of the built-in models that users can turn on.
llvm::ArrayRef<llvm::StringRef> optInModelNames();

/// Loads the always-on models and each of `NamesOrPaths`: one of optInModelNames(), or else the
/// path of a model file. The result is immutable, so threads can share it.
llvm::Expected<std::shared_ptr<const ModelSet>>
loadModels(llvm::ArrayRef<std::string> NamesOrPaths);

/// A label, such as `my.json: function 'db_close'`, for each entry of the models read from files.
std::vector<std::string> userModelEntries(const ModelSet &Models);

} // namespace rask
