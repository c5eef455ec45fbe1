#pragma once

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Endian.h"
#include "llvm/Support/xxhash.h"

#include <array>
#include <string>

namespace rask {

/// A 128-bit hash in hexadecimal. It is the same on every machine and in every release.
inline std::string digest(llvm::StringRef Bytes) {
  llvm::XXH128_hash_t Hash = llvm::xxh3_128bits(llvm::arrayRefFromStringRef(Bytes));
  std::array<uint8_t, 16> Raw;
  llvm::support::endian::write64be(Raw.data(), Hash.high64);
  llvm::support::endian::write64be(Raw.data() + 8, Hash.low64);
  return llvm::toHex(Raw, /*LowerCase=*/true);
}

/// The digest of a sequence of strings that hold no NUL.
template <class Range = std::initializer_list<llvm::StringRef>>
std::string digestAll(const Range &Parts) {
  return digest(llvm::join(Parts, llvm::StringRef("\0", 1)));
}

} // namespace rask
