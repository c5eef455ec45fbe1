#include "summary/SummaryWriter.h"

#include "support/Digest.h"

#include <filesystem>
#include <nlohmann/json.hpp>

namespace rask {

using Json = nlohmann::ordered_json;

static std::string textOf(const Json &Value, int Indent = -1) {
  return Value.dump(Indent, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace);
}

static Json toJson(llvm::ArrayRef<Effect> Effects) {
  Json List = Json::array();
  for (const Effect &E : Effects)
    List.push_back(toString(E));
  return List;
}

static Json toJson(const Outcome &One) {
  Json Entry = Json::object();
  for (const Precondition &Need : One.Needs)
    Entry["when"][subjectOf(Need)] = toString(Need.In);
  if (One.Way != Outcome::Exit::Returns)
    Entry["exit"] = One.Way == Outcome::Exit::Throws ? "throws" : "never";
  if (One.Result != flow::Range())
    Entry["returns"] = toString(One.Result);
  if (One.Succeeds)
    Entry["succeeds"] = *One.Succeeds;
  Entry["effects"] = toJson(One.Effects);
  return Entry;
}

ExportedSummary exportSummary(const Summary &Does, llvm::StringRef Symbol, llvm::StringRef Name) {
  Json Entry = {{"name", Name.str()},
                {"symbol", Symbol.str()},
                {"lists_exceptions", Does.ListsExceptions},
                {"effects", toJson(Does.Effects)},
                {"outcomes", Json::array()}};
  for (const Outcome &One : Does.Outcomes)
    Entry["outcomes"].push_back(toJson(One));
  std::string Meaning = digest(textOf(Entry));
  Does.forEachEffect([&](const Effect &E) {
    if (!E.Elsewhere.empty())
      Entry["at"].emplace(toString(E), E.Elsewhere);
  });
  return {Symbol.str(), textOf(Entry), Meaning};
}

std::string writeSummaries(llvm::ArrayRef<std::string> Entries, llvm::ArrayRef<std::string> Models,
                           llvm::StringRef Directory) {
  Json File = {{"version", 1},
               {"description", "Written by rask-check --write-summaries."},
               {"requires", Models.vec()},
               {"summaries", Json::array()}};
  for (const std::string &Text : Entries) {
    Json Entry = Json::parse(Text, nullptr, /*allow_exceptions=*/false);
    assert(Entry.is_object() && "the text did not come from exportSummary()");
    if (Entry.contains("at"))
      for (Json &Position : Entry["at"])
        Position = std::filesystem::path(Position.get<std::string>())
                       .lexically_proximate(Directory.str())
                       .string();
    File["summaries"].push_back(std::move(Entry));
  }
  return textOf(File, 1) + "\n";
}

} // namespace rask
