#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace rask {

/// Keeps its members in the order in which they were written.
using JsonValue = nlohmann::ordered_json;

/// Source code and paths need not be UTF-8, but JSON must be. A negative indent gives one line.
inline std::string jsonText(const JsonValue &Value, int Indent = 2) {
  return Value.dump(Indent, ' ', /*ensure_ascii=*/false, JsonValue::error_handler_t::replace);
}

} // namespace rask
