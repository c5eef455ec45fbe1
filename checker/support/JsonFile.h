// Reads the JSON that users write (configuration, models, baselines), keeping enough positions
// to say where a mistake is.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"
#include "llvm/ADT/Twine.h"
#include "llvm/Support/Error.h"

#include <nlohmann/json.hpp>
#include <string>

namespace rask {

class JsonFile {
public:
  using Pointer = nlohmann::json::json_pointer;

  /// Accepts a BOM and CRLF. Errors read `Name:line:column: cause`.
  static llvm::Expected<JsonFile> parse(llvm::StringRef Text, llvm::StringRef Name);
  static llvm::Expected<JsonFile> read(llvm::StringRef Path);

  const nlohmann::json &root() const { return Root; }
  llvm::StringRef name() const { return Name; }
  llvm::StringRef text() const { return Text; }

  /// An error that reads `Name:line:column: Cause`, placed at the value that `At` points to.
  llvm::Error errorAt(const Pointer &At, const llvm::Twine &Cause) const;
  /// Fails unless `At` is an object whose keys are all `Known`; suggests the nearest key.
  llvm::Error checkKeys(const Pointer &At, llvm::ArrayRef<llvm::StringRef> Known) const;

private:
  std::string Name, Text;
  nlohmann::json Root;
};

} // namespace rask
