// One page for people. The findings travel in it as JSON, and html/page.js draws them.

#include "report/Formats.h"
#include "report/JsonText.h"
#include "support/Files.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Base64.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/SHA256.h"

#include <map>

using llvm::StringRef;

namespace rask {
namespace {

constexpr struct {
  llvm::StringLiteral Markup, Style, Script;
} Page = {
#include "HtmlPage.inc"
};

/// How many lines the page has on either side of a position.
constexpr unsigned Context = 5;
constexpr size_t LongestLine = 2000;

/// The lines of a file as Clang counts them.
std::vector<StringRef> linesOf(StringRef Text) {
  std::vector<StringRef> Lines;
  Text.consume_front("\xEF\xBB\xBF");
  while (!Text.empty()) {
    Lines.push_back(Text.take_front(Text.find_first_of("\r\n")));
    Text = Text.drop_front(Lines.back().size());
    Text = Text.substr(Text.starts_with("\r\n") ? 2 : 1);
  }
  return Lines;
}

/// Numbers the files, and gathers the lines that the page needs. The rest of a project's source
/// stays out of a report, which may be passed around.
class Excerpts {
public:
  JsonValue locate(const Position &At, StringRef Message) {
    auto [Entry, IsNew] = Numbers.try_emplace(At.File, Files.size());
    if (IsNew)
      Files.push_back({At.File, {}});
    if (At.Line != 0)
      Files[Entry->second].Lines.try_emplace(At.Line, At.Source);
    return {{"file", Entry->second},
            {"line", At.Line},
            {"column", At.Line != 0 ? At.utf16Column() : 0},
            {"message", Message.str()}};
  }

  JsonValue toJson(StringRef Root) const {
    JsonValue List = JsonValue::array();
    for (const File &Each : Files) {
      JsonValue Lines = JsonValue::array();
      for (const auto &[Number, Text] : withContext(Each))
        Lines.push_back(JsonValue::array({Number, Text}));
      List.push_back({{"name", pathWithin(Each.Path, Root).str()}, {"lines", std::move(Lines)}});
    }
    return List;
  }

private:
  struct File {
    std::string Path;
    /// As they were when the file was checked.
    std::map<unsigned, StringRef> Lines;
  };

  static std::map<unsigned, std::string> withContext(const File &Source) {
    std::string Text = readFile(Source.Path).value_or("");
    std::vector<StringRef> OnDisk = linesOf(Text);
    std::map<unsigned, std::string> Shown;
    auto Show = [&](unsigned Number, StringRef Line) {
      Shown[Number] =
          (Line.take_front(LongestLine) + (Line.size() > LongestLine ? "..." : "")).str();
    };
    for (auto [Number, Line] : Source.Lines) {
      // A file that has changed since would give the wrong neighbours.
      if (Number <= OnDisk.size() && OnDisk[Number - 1] == Line)
        for (unsigned Near = Number - std::min(Number - 1, Context);
             Near <= std::min<size_t>(Number + Context, OnDisk.size()); ++Near)
          Show(Near, OnDisk[Near - 1]);
      Show(Number, Line);
    }
    return Shown;
  }

  std::vector<File> Files;
  std::map<StringRef, size_t> Numbers;
};

JsonValue pageData(const RunOutcome &Run) {
  Excerpts Sources;
  JsonValue Findings = JsonValue::array(), Remarks = Findings, Failures = Findings, Rules;
  for (const Report &Found : Run.Reports) {
    JsonValue Steps = JsonValue::array(), Advice = JsonValue::array();
    for (const ReportNote &Note : Found.Notes)
      (Note.IsStep ? Steps : Advice).push_back(Sources.locate(Note.At, Note.Message));
    Findings.push_back({{"at", Sources.locate(Found.At, Found.Message)},
                        {"rule", describe(Found.Id).Name.str()},
                        {"type", Found.Type},
                        {"function", Found.Function},
                        {"steps", std::move(Steps)},
                        {"advice", std::move(Advice)}});
  }
  for (const FindingInfo &Info : catalogue())
    Rules[Info.Name.str()] = {{"title", Info.Title.str()}, {"help", Info.Help.str()}};
  for (const UnitFailure &Failed : Run.Failures)
    Failures.push_back((pathWithin(Failed.File, Run.Root) + ": " + Failed.Reason).str());
  for (const Notice &Each : Run.Notices) {
    std::string Where = pathWithin(Each.At.File, Run.Root).str();
    if (Each.At.Line != 0)
      Where += ":" + llvm::utostr(Each.At.Line);
    Remarks.push_back(Where + (Where.empty() ? "" : ": ") + Each.Message);
  }
  return {{"project", llvm::sys::path::filename(Run.Root).str()},
          {"checked", Run.Checked},
          {"baselined", Run.Baselined},
          {"metLinearType", Run.MetLinearType},
          {"context", Context},
          {"rules", std::move(Rules)},
          {"failures", std::move(Failures)},
          {"notices", std::move(Remarks)},
          {"files", Sources.toJson(Run.Root)},
          {"findings", std::move(Findings)}};
}

/// Allows one inline element with this text in a Content Security Policy.
std::string allowed(StringRef Text) {
  return "'sha256-" + llvm::encodeBase64(llvm::SHA256::hash(llvm::arrayRefFromStringRef(Text))) +
         "'";
}

} // namespace

void writeHtml(const RunOutcome &Run, llvm::raw_ostream &Out) {
  // Without a `<`, nothing in the data can end its element.
  std::string Data = jsonText(pageData(Run), /*Indent=*/-1);
  const std::map<StringRef, std::string> Parts = {
      {"policy", "default-src 'none'; img-src data:; style-src " + allowed(Page.Style) +
                     "; script-src " + allowed(Page.Script)},
      {"style", Page.Style.str()},
      {"script", Page.Script.str()},
      {"data", llvm::join(llvm::split(Data, '<'), "\\u003c")}};
  for (StringRef Rest = Page.Markup; !Rest.empty();) {
    auto [Text, Slot] = Rest.split("{{");
    Out << Text;
    std::tie(Slot, Rest) = Slot.split("}}");
    if (!Slot.empty())
      Out << Parts.at(Slot);
  }
}

} // namespace rask
