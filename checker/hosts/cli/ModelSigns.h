// Tells from the words of a project's files which of the opt-in models it has a use for. Nothing is
// parsed, so this is quick and works before the build has generated any header.
#pragma once

#include "llvm/ADT/StringMap.h"

#include <map>
#include <string>
#include <vector>

namespace rask {

class ModelSigns {
public:
  /// What shows that a model applies, such as `fopen` or `std::thread`, and where.
  struct Sighting {
    std::string Name, File;
  };

  /// Learns the signs from the built-in models: each function that acquires one of a model's
  /// handles, and each of its other types and functions.
  ModelSigns();

  void scan(const std::string &File, llvm::StringRef Text);

  /// The first sighting for each model, by the model's name.
  const std::map<std::string, Sighting> &sightings() const { return Sightings; }
  /// A file with a mark in it. Empty if there is none.
  const std::string &markedFile() const { return MarkedFile; }

private:
  struct Sign {
    std::string Model, Name;
    /// The outermost namespace of the name, if it has one.
    std::string Library;
  };

  void learn(llvm::StringRef Model, llvm::StringRef Name);

  /// By the last word of the name.
  llvm::StringMap<std::vector<Sign>> Signs;
  std::map<std::string, Sighting> Sightings;
  std::string MarkedFile;
};

} // namespace rask
