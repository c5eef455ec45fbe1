#include "Mutator.h"

#include <nlohmann/json.hpp>

namespace rask {

using Json = nlohmann::json;

/// Numbers at the ends of the usual types, and text that is often mishandled.
static llvm::ArrayRef<std::string> awkwardWords() {
  static const std::vector<std::string> All = {"",
                                               " ",
                                               "\n",
                                               "\r\n",
                                               "\t",
                                               "\\",
                                               "\"",
                                               "'",
                                               "/",
                                               "~",
                                               "~1",
                                               "-",
                                               "0",
                                               "00",
                                               "-1",
                                               "..",
                                               "*",
                                               "4294967295",
                                               "4294967296",
                                               "9223372036854775807",
                                               "-9223372036854775808",
                                               "18446744073709551616",
                                               "1e400",
                                               "\xC3\xA9",
                                               "\xC3",
                                               "\xEF\xBB\xBF",
                                               std::string(1, '\0'),
                                               "\n<<<<<<< ours\n",
                                               "\n=======\n",
                                               "\n>>>>>>> theirs\n",
                                               std::string(300, '[')};
  return All;
}

std::string Mutator::changeText(std::string Text) {
  for (size_t Left = 1 + below(3); Left > 0; --Left) {
    size_t At = below(Text.size() + 1), Length = below(12);
    switch (below(6)) {
    case 0:
      Text.erase(At, below(8) ? Length : std::string::npos);
      break;
    case 1:
      Text.insert(below(Text.size() + 1), Text.substr(At, Length));
      break;
    case 2:
      Text.replace(At, 1, 1, char(below(256)));
      break;
    case 3:
      Text.insert(At, oneOf(awkwardWords()));
      break;
    case 4:
      Text.insert(At, oneOf(Words));
      break;
    default:
      Text.replace(At, Text.find(' ', At) - At, oneOf(Words));
    }
  }
  return Text;
}

static void collect(Json &Value, std::vector<Json *> &All) {
  All.push_back(&Value);
  if (Value.is_structured())
    for (Json &Member : Value)
      collect(Member, All);
}

std::string Mutator::changeJson(llvm::StringRef Text) {
  static const Json Odd = Json::parse(R"([null, true, false, 0, 1, 2, -1, 1.5, 64, 4294967295,
      4294967296, 18446744073709551615, "", [], {}, [[]], [null], [{}], [""], {"": 0}])");
  Json Root = Json::parse(Text);
  // Keeps a long list short, so that the changes land on what is left.
  for (const char *Key : {"functions", "findings"})
    while (Root.contains(Key) && Root[Key].size() > 4)
      Root[Key].erase(below(Root[Key].size()));
  for (size_t Left = 1 + below(2); Left > 0; --Left) {
    std::vector<Json *> All;
    collect(Root, All);
    Json &Value = *All[below(All.size())];
    Json Other = below(2) ? *All[below(All.size())] : Odd[below(Odd.size())];
    if (Value.is_string() && below(4))
      Value = below(3) ? changeText(Value.get<std::string>()) : oneOf(Words);
    else if (Value.is_structured() && !Value.empty() && below(3) == 0)
      Value.erase(std::next(Value.begin(), std::ptrdiff_t(below(Value.size()))));
    else if (Value.is_object() && below(4))
      Value[below(4) ? oneOf(Words) : oneOf(awkwardWords())] = std::move(Other);
    else if (Value.is_array() && below(4))
      Value.push_back(std::move(Other));
    else
      Value = std::move(Other);
  }
  std::string Changed =
      Root.dump(below(2) ? 1 : -1, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace);
  return below(8) ? Changed : changeText(std::move(Changed));
}

} // namespace rask
