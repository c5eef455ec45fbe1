// The formats made of lines: text for people, and GitHub's workflow commands.

#include "report/Formats.h"
#include "support/Paths.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/Locale.h"

#include <map>

using llvm::raw_ostream;
using llvm::StringRef;

namespace rask {
namespace {

constexpr size_t LongestSnippet = 400;
constexpr unsigned GutterWidth = 5;

/// White space as wide as `Text`.
std::string blanksUnder(StringRef Text) {
  std::string Blanks;
  llvm::ListSeparator Tab("\t");
  for (StringRef Piece : llvm::split(Text, '\t')) {
    std::string Shown = printable(Piece);
    int Width = llvm::sys::locale::columnWidth(Shown);
    Blanks += StringRef(Tab);
    Blanks.append(Width < 0 ? Shown.size() : Width, ' ');
  }
  return Blanks;
}

void writeUnder(const Position &At, size_t Column, StringRef Text, raw_ostream &Out) {
  Out.indent(GutterWidth) << " | " << blanksUnder(StringRef(At.Source).take_front(Column - 1));
  Out.changeColor(raw_ostream::GREEN, /*Bold=*/true) << printable(Text);
  Out.resetColor() << '\n';
}

void writeSnippet(const Position &At, llvm::ArrayRef<Edit> Fix, raw_ostream &Out) {
  if (At.Line == 0 || At.Source.size() > LongestSnippet)
    return;
  Out << llvm::format_decimal(At.Line, GutterWidth) << " | " << printable(At.Source) << '\n';
  writeUnder(At, At.Column, "^", Out);
  for (const Edit &Change : Fix)
    if (Change.Begin.File == At.File && Change.Begin.Line == At.Line && !Change.Text.empty())
      writeUnder(At, Change.Begin.Column, Change.Text, Out);
}

void writeHeading(const Position &At, StringRef Level, raw_ostream::Colors Colour,
                  StringRef Message, const PathNamer &NameOf, raw_ostream &Out) {
  Out.changeColor(raw_ostream::SAVEDCOLOR, /*Bold=*/true);
  Out << (At.File.empty() ? "rask-check" : printable(NameOf(At.File)));
  if (At.Line != 0)
    Out << ':' << At.Line << ':' << At.Column;
  Out << ": ";
  Out.changeColor(Colour, /*Bold=*/true) << Level << ": ";
  Out.resetColor() << printable(Message) << '\n';
}

void writeWarning(const Report &Found, const PathNamer &NameOf, raw_ostream &Out) {
  writeHeading(Found.At, "warning", raw_ostream::MAGENTA,
               Found.Message + " [" + describe(Found.Id).Name.str() + "]", NameOf, Out);
}

/// Puts the leaks of one value together, at the place of the first. A value is known by its
/// variable and by the step at which its path begins.
std::vector<std::vector<const Report *>> groupByValue(llvm::ArrayRef<Report> Reports) {
  std::vector<std::vector<const Report *>> Groups;
  std::map<std::tuple<FindingId, StringRef, StringRef, StringRef, Position>, size_t> Places;
  for (const Report &Found : Reports) {
    size_t Place = Groups.size();
    if (isLeak(Found.Id) && !Found.Notes.empty() && Found.Notes.front().IsStep)
      Place = Places
                  .try_emplace({Found.Id, Found.Function, Found.Variable, Found.Type,
                                Found.Notes.front().At},
                               Place)
                  .first->second;
    Groups.resize(std::max(Groups.size(), Place + 1));
    Groups[Place].push_back(&Found);
  }
  return Groups;
}

/// Percent-encodes what would end or confuse a workflow command: `Special`, and line ends.
std::string escapeCommand(StringRef Text, StringRef Special = "") {
  std::string Escaped;
  for (char C : Text) {
    if (C == '%' || C == '\r' || C == '\n' || Special.contains(C))
      Escaped += "%" + llvm::toHex(StringRef(&C, 1));
    else
      Escaped += C;
  }
  return Escaped;
}

void writeCommand(StringRef Level, const Position &At, StringRef Title, StringRef Message,
                  StringRef Root, raw_ostream &Out) {
  Out << "::" << Level << ' ';
  if (!At.File.empty())
    Out << "file=" << escapeCommand(pathWithin(At.File, Root), ":,") << ',';
  if (At.Line != 0)
    Out << "line=" << At.Line << ",col=" << At.utf16Column() << ',';
  Out << "title=" << Title << "::" << escapeCommand(Message) << '\n';
}

} // namespace

std::string printable(StringRef Text) {
  std::string Shown;
  for (char C : Text) {
    if ((static_cast<unsigned char>(C) < ' ' && C != '\t') || C == '\x7F')
      Shown += "\\x" + llvm::toHex(StringRef(&C, 1));
    else
      Shown += C;
  }
  return Shown;
}

void writeText(const RunOutcome &Run, const PathNamer &NameOf, raw_ostream &Out) {
  for (const std::vector<const Report *> &Exits : groupByValue(Run.Reports)) {
    const Report &Found = *Exits.front();
    writeWarning(Found, NameOf, Out);
    writeSnippet(Found.At, Found.Fix, Out);
    const Position *Shown = &Found.At;
    for (const ReportNote &Note : Found.Notes) {
      writeHeading(Note.At, "note", raw_ostream::CYAN, Note.Message, NameOf, Out);
      if (Note.At != *Shown)
        writeSnippet(Note.At, {}, Out);
      Shown = &Note.At;
    }
    if (Exits.size() > 1)
      Out << "The same value is lost at " << Exits.size() - 1
          << (Exits.size() == 2 ? " more exit:\n" : " more exits:\n");
    for (const Report *Other : llvm::drop_begin(Exits))
      writeWarning(*Other, NameOf, Out);
  }
}

void writeNotices(const RunOutcome &Run, const PathNamer &NameOf, raw_ostream &Out) {
  for (const Notice &Each : Run.Notices)
    writeHeading(Each.At, "note", raw_ostream::CYAN, Each.Message, NameOf, Out);
}

void writeGitHub(const RunOutcome &Run, raw_ostream &Out) {
  for (const Report &Found : Run.Reports) {
    std::string Message = printable(Found.Message);
    for (const ReportNote &Note : Found.Notes)
      Message += "\n" + printable(pathWithin(Note.At.File, Run.Root)) + ":" +
                 llvm::utostr(Note.At.Line) + ": " + printable(Note.Message);
    writeCommand(Found.gates() ? "warning" : "notice", Found.At, describe(Found.Id).Name, Message,
                 Run.Root, Out);
  }
  for (const UnitFailure &Failed : Run.Failures)
    writeCommand("error", {Failed.File, 0, 0, ""}, "rask-check", "not checked: " + Failed.Reason,
                 Run.Root, Out);
}

} // namespace rask
