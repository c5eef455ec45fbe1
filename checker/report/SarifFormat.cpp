// SARIF 2.1.0, with what GitHub code scanning reads. Section numbers are the standard's.

#include "report/Formats.h"
#include "report/JsonText.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"

#include <map>

using llvm::StringRef;

namespace rask {
namespace {

JsonValue listOf(JsonValue Only) { return JsonValue::array({std::move(Only)}); }

JsonValue text(StringRef Text) { return {{"text", Text.str()}}; }

/// Keeps braces from reading as placeholders (3.11.5), and brackets as a link (3.11.6).
JsonValue message(StringRef Text) {
  bool LooksLinked = Text.contains("](");
  std::string Escaped;
  for (char C : Text) {
    if (C == '{' || C == '}')
      Escaped += C;
    else if (LooksLinked && (C == '[' || C == ']' || C == '\\'))
      Escaped += '\\';
    Escaped += C;
  }
  return text(Escaped);
}

std::string encodePath(StringRef Path) {
  std::string Uri;
  for (char C : Path) {
    if (llvm::isAlnum(C) || StringRef("/-._~").contains(C))
      Uri += C;
    else
      Uri += "%" + llvm::toHex(StringRef(&C, 1));
  }
  return Uri;
}

JsonValue artifact(StringRef File, StringRef Root) {
  StringRef Relative = pathWithin(File, Root);
  if (Relative == File)
    return {{"uri", "file://" + encodePath(File)}};
  return {{"uri", encodePath(Relative)}, {"uriBaseId", "%SRCROOT%"}};
}

JsonValue region(const Position &Begin, const Position &End) {
  return {{"startLine", Begin.Line},
          {"startColumn", Begin.utf16Column()},
          {"endLine", End.Line},
          {"endColumn", End.utf16Column()}};
}

/// The word or the one character at `At`.
JsonValue location(const Position &At, StringRef Root) {
  StringRef Word = StringRef(At.Source).substr(At.Column - 1).take_while([](char C) {
    return llvm::isAlnum(C) || C == '_' || !llvm::isASCII(C);
  });
  Position End = At;
  End.Column += std::max<size_t>(Word.size(), 1);
  return {{"physicalLocation",
           {{"artifactLocation", artifact(At.File, Root)}, {"region", region(At, End)}}}};
}

JsonValue location(const Position &At, StringRef Message, StringRef Root) {
  JsonValue Described = location(At, Root);
  Described["message"] = message(Message);
  return Described;
}

const char *levelOf(FindingId Id) { return isFault(Id) ? "warning" : "note"; }

JsonValue rule(const FindingInfo &Info) {
  return {{"id", Info.Name.str()},
          {"name", llvm::convertToCamelFromSnakeCase(llvm::join(llvm::split(Info.Name, '-'), "_"),
                                                     /*capitalizeFirst=*/true)},
          {"shortDescription", text(Info.Title)},
          {"fullDescription", text(Info.Help)},
          {"help", text(Info.Help)},
          {"defaultConfiguration", {{"level", levelOf(Info.Id)}}},
          {"properties", {{"tags", listOf("correctness")}}}};
}

JsonValue fix(llvm::ArrayRef<Edit> Edits, StringRef Root) {
  std::map<StringRef, JsonValue> Replacements;
  for (const Edit &Change : Edits)
    Replacements[Change.Begin.File].push_back({{"deletedRegion", region(Change.Begin, Change.End)},
                                               {"insertedContent", text(Change.Text)}});
  JsonValue Changes;
  for (const auto &[File, InFile] : Replacements)
    Changes.push_back({{"artifactLocation", artifact(File, Root)}, {"replacements", InFile}});
  return {{"artifactChanges", Changes}};
}

JsonValue result(const Report &Found, StringRef Root) {
  // GitHub reads only `primaryLocationLineHash`, which its upload action works out and adds.
  std::string Fingerprint = Found.Key.Fingerprint + ":" + llvm::utostr(Found.Occurrence);
  JsonValue Result = {{"ruleId", describe(Found.Id).Name.str()},
                      {"ruleIndex", static_cast<unsigned>(Found.Id)},
                      {"level", levelOf(Found.Id)},
                      {"message", message(Found.Message)},
                      {"locations", listOf(location(Found.At, Root))},
                      {"partialFingerprints", {{"rask/v1", Fingerprint}}}};
  JsonValue Steps;
  for (const ReportNote &Note : Found.Notes) {
    JsonValue Where = location(Note.At, Note.Message, Root);
    if (Note.IsStep) {
      Steps.push_back({{"location", Where}});
    } else {
      Where["id"] = Result["relatedLocations"].size() + 1;
      Result["relatedLocations"].push_back(Where);
    }
  }
  if (!Steps.empty()) {
    Steps.push_back({{"location", location(Found.At, Found.Message, Root)}});
    Result["codeFlows"] = listOf({{"threadFlows", listOf({{"locations", Steps}})}});
  }
  if (!Found.Fix.empty())
    Result["fixes"] = listOf(fix(Found.Fix, Root));
  return Result;
}

JsonValue invocation(const RunOutcome &Run) {
  JsonValue Notifications = JsonValue::array();
  for (const UnitFailure &Failed : Run.Failures) {
    JsonValue Where = {
        {"physicalLocation", {{"artifactLocation", artifact(Failed.File, Run.Root)}}}};
    Notifications.push_back({{"level", "error"},
                             {"message", message("not checked: " + Failed.Reason)},
                             {"locations", listOf(Where)}});
  }
  return {{"executionSuccessful", Run.Failures.empty()},
          {"toolExecutionNotifications", Notifications}};
}

} // namespace

void writeSarif(const RunOutcome &Run, llvm::raw_ostream &Out) {
  JsonValue Rules, Results = JsonValue::array();
  for (const FindingInfo &Info : catalogue())
    Rules.push_back(rule(Info));
  for (const Report &Found : Run.Reports)
    Results.push_back(result(Found, Run.Root));
  JsonValue Driver = {{"name", "rask-check"},
                      {"version", RASK_VERSION},
                      {"semanticVersion", RASK_VERSION},
                      {"rules", Rules}};
  Out << jsonText({{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"},
                   {"version", "2.1.0"},
                   {"runs", listOf({{"tool", {{"driver", Driver}}},
                                    {"invocations", listOf(invocation(Run))},
                                    {"columnKind", "utf16CodeUnits"},
                                    {"results", Results}})}})
      << '\n';
}

} // namespace rask
