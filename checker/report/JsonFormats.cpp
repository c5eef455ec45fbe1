// rask-check's own JSON, and GitLab's Code Quality report.

#include "report/Formats.h"
#include "report/JsonText.h"
#include "support/Digest.h"
#include "support/Paths.h"

namespace rask {
namespace {

JsonValue located(const Position &At, llvm::StringRef Root, const JsonValue &Rest) {
  JsonValue Object = {
      {"file", pathWithin(At.File, Root).str()}, {"line", At.Line}, {"column", At.Column}};
  Object.update(Rest);
  return Object;
}

JsonValue toJson(const Report &Found, llvm::StringRef Root) {
  JsonValue Notes = JsonValue::array(), Fix = JsonValue::array();
  for (const ReportNote &Note : Found.Notes)
    Notes.push_back(located(
        Note.At, Root, {{"kind", Note.IsStep ? "step" : "advice"}, {"message", Note.Message}}));
  for (const Edit &Change : Found.Fix)
    Fix.push_back(
        located(Change.Begin, Root,
                {{"offset", Change.Offset}, {"length", Change.Length}, {"text", Change.Text}}));
  return located(Found.At, Root,
                 {{"id", describe(Found.Id).Name.str()},
                  {"message", Found.Message},
                  {"function", Found.Function},
                  {"variable", Found.Variable},
                  {"type", Found.Type},
                  {"fingerprint", Found.Key.Fingerprint},
                  {"notes", Notes},
                  {"fix", Fix}});
}

} // namespace

void writeJson(const RunOutcome &Run, llvm::raw_ostream &Out) {
  JsonValue Findings = JsonValue::array(), Failures = Findings, Notices = Findings;
  for (const Report &Found : Run.Reports)
    Findings.push_back(toJson(Found, Run.Root));
  for (const UnitFailure &Failed : Run.Failures)
    Failures.push_back(
        {{"file", pathWithin(Failed.File, Run.Root).str()}, {"reason", Failed.Reason}});
  for (const Notice &Each : Run.Notices)
    Notices.push_back(located(Each.At, Run.Root, {{"kind", Each.Kind}, {"message", Each.Message}}));
  Out << jsonText({{"version", 1},
                   {"findings", Findings},
                   {"failures", Failures},
                   {"notices", Notices},
                   {"checked", Run.Checked},
                   {"baselined", Run.Baselined},
                   {"met_linear_type", Run.MetLinearType}})
      << '\n';
}

void writeGitLab(const RunOutcome &Run, llvm::raw_ostream &Out) {
  JsonValue Issues = JsonValue::array();
  for (const Report &Found : Run.Reports) {
    llvm::StringRef Path = pathWithin(Found.At.File, Run.Root);
    // GitLab shows one issue for each fingerprint, across all the jobs of a pipeline.
    std::string Unique = digestAll({Found.Key.Fingerprint, Path, llvm::utostr(Found.Occurrence)});
    Issues.push_back({{"description", Found.Message},
                      {"check_name", describe(Found.Id).Name.str()},
                      {"fingerprint", Unique},
                      {"severity", Found.gates() ? "major" : "info"},
                      {"location", {{"path", Path.str()}, {"lines", {{"begin", Found.At.Line}}}}}});
  }
  Out << jsonText(Issues) << '\n';
}

} // namespace rask
