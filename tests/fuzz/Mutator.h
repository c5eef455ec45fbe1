// Makes bad input out of good input. A seed gives the same changes on every machine.
#pragma once

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringRef.h"

#include <random>
#include <string>
#include <vector>

namespace rask {

class Mutator {
public:
  /// `Words` are pieces of the language under test, which random bytes would seldom spell.
  Mutator(unsigned Seed, std::vector<std::string> Words) : Random(Seed), Words(std::move(Words)) {}

  size_t below(size_t Bound) { return Random() % Bound; }
  const std::string &oneOf(llvm::ArrayRef<std::string> Choices) {
    return Choices[below(Choices.size())];
  }

  /// `Text` with a few bytes or words put in, taken out or repeated.
  std::string changeText(std::string Text);
  /// `Text`, which is JSON, with a few values changed. Most results are JSON too, since the
  /// mistakes that get past the syntax are the ones that reach a reader.
  std::string changeJson(llvm::StringRef Text);

private:
  std::mt19937 Random;
  std::vector<std::string> Words;
};

} // namespace rask
