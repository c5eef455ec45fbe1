#include "support/JsonFile.h"

#include "support/Failure.h"
#include "support/Spelling.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/MemoryBuffer.h"

#include <optional>
#include <sstream>

using llvm::StringRef;
using nlohmann::json;

namespace rask {
namespace {

constexpr size_t MaxDepth = 100;
constexpr llvm::StringLiteral Blanks = " \t\r\n";

llvm::Error errorAtOffset(StringRef Name, StringRef Text, size_t Offset, const llvm::Twine &Cause) {
  StringRef Before = Text.take_front(Offset);
  size_t Line = Before.count('\n') + 1;
  size_t Column = Before.size() - (Before.rfind('\n') + 1) + 1;
  return failure(Name + ":" + llvm::Twine(Line) + ":" + llvm::Twine(Column) + ": " + Cause);
}

/// Walks JSON text to find its first mistake, or where one value and its key stand. The parsed
/// tree keeps no positions, so this runs again for each error.
class Scanner final : public nlohmann::json_sax<json> {
public:
  Scanner(StringRef Text, const JsonFile::Pointer &Wanted)
      : Text(Text), Stream(Text.str()), Wanted(Wanted) {}

  bool scan() { return json::sax_parse(Stream, this); }

  size_t KeyOffset = 0, ValueOffset = 0, MistakeOffset = 0;
  std::string Mistake;

  bool null() override { return scalar(); }
  bool boolean(bool) override { return scalar(); }
  bool number_integer(number_integer_t) override { return scalar(); }
  bool number_unsigned(number_unsigned_t) override { return scalar(); }
  bool number_float(number_float_t, const string_t &) override { return scalar(); }
  bool string(string_t &) override { return scalar(); }
  bool binary(binary_t &) override { return scalar(); }
  bool start_object(size_t) override { return open(std::nullopt); }
  bool start_array(size_t) override { return open(0); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t &Key) override {
    size_t Offset = takeToken();
    if (!Open.back().Keys.insert(Key).second)
      return fail(Offset, "duplicate key '" + Key + "'");
    Path.push_back(Key);
    if (Path == Wanted)
      KeyOffset = Offset;
    return true;
  }

  bool parse_error(size_t Position, const std::string &, const json::exception &Error) override {
    size_t Offset = std::min(Position - 1, Text.size());
    StringRef Rest = Text.drop_front(Offset), Before = Text.take_front(Offset).rtrim(Blanks);
    if (Rest.starts_with("//") || Rest.starts_with("/*") || Rest.starts_with("#"))
      return fail(Offset, "JSON does not allow comments");
    if ((Rest.starts_with("]") || Rest.starts_with("}")) && Before.ends_with(","))
      return fail(Before.size() - 1, "JSON does not allow a comma after the last item");
    // Drops the library's prefix, which holds an error number and the position.
    StringRef Cause = StringRef(Error.what()).split("] ").second;
    if (Cause.contains(" - "))
      Cause = Cause.split(" - ").second;
    if (Cause.contains("ill-formed UTF-8"))
      return fail(Offset, "the text is not valid UTF-8; save the file as UTF-8");
    return fail(Offset, "malformed JSON: " + Cause.split("; last read").first.str());
  }

private:
  struct Container {
    /// Set for an array.
    std::optional<size_t> NextIndex;
    llvm::StringSet<> Keys;
  };

  /// The offset of the token that the parser has just read.
  size_t takeToken() {
    size_t Start = Text.find_first_not_of(" \t\r\n,:", TokenEnd);
    TokenEnd = Stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    return Start;
  }

  size_t beginValue() {
    size_t Offset = takeToken();
    if (!Open.empty() && Open.back().NextIndex)
      Path.push_back(std::to_string((*Open.back().NextIndex)++));
    if (Path == Wanted)
      ValueOffset = Offset;
    return Offset;
  }

  bool endValue() {
    if (!Open.empty())
      Path.pop_back();
    return true;
  }

  bool scalar() {
    beginValue();
    return endValue();
  }

  bool open(std::optional<size_t> FirstIndex) {
    size_t Offset = beginValue();
    Open.push_back({FirstIndex, {}});
    return Open.size() <= MaxDepth || fail(Offset, "values are nested too deeply");
  }

  bool close() {
    takeToken();
    Open.pop_back();
    return endValue();
  }

  bool fail(size_t Offset, std::string Cause) {
    MistakeOffset = Offset;
    Mistake = std::move(Cause);
    return false;
  }

  StringRef Text;
  std::istringstream Stream;
  const JsonFile::Pointer &Wanted;
  JsonFile::Pointer Path;
  std::vector<Container> Open;
  size_t TokenEnd = 0;
};

} // namespace

llvm::Expected<JsonFile> JsonFile::parse(StringRef Text, StringRef Name) {
  Text.consume_front("\xEF\xBB\xBF");
  if (Text.starts_with("\xFF\xFE") || Text.starts_with("\xFE\xFF") ||
      Text.take_front(2).contains('\0'))
    return errorAtOffset(Name, Text, 0, "the file is UTF-16 or UTF-32; save it as UTF-8");
  if (size_t Nul = Text.find('\0'); Nul != StringRef::npos)
    return errorAtOffset(Name, Text, Nul, "the file holds a NUL byte");
  if (Text.trim(Blanks).empty())
    return errorAtOffset(Name, Text, 0, "the file is empty");

  Pointer Top;
  Scanner Scan(Text, Top);
  if (!Scan.scan()) {
    if (size_t Conflict = Text.find("\n<<<<<<<"); Conflict != StringRef::npos)
      return errorAtOffset(Name, Text, Conflict + 1, "unresolved merge conflict");
    return errorAtOffset(Name, Text, Scan.MistakeOffset, Scan.Mistake);
  }
  JsonFile File;
  File.Name = Name;
  File.Text = Text;
  File.Root = json::parse(File.Text, nullptr, /*allow_exceptions=*/false);
  return File;
}

llvm::Expected<JsonFile> JsonFile::read(StringRef Path) {
  auto Buffer = llvm::MemoryBuffer::getFile(Path);
  if (!Buffer)
    return failure(Path + ": cannot read: " + Buffer.getError().message());
  return parse((*Buffer)->getBuffer(), Path);
}

llvm::Error JsonFile::errorAt(const Pointer &At, const llvm::Twine &Cause) const {
  // A value that is missing is reported at the object that lacks it.
  Pointer Present = At;
  while (!Present.empty() && !Root.contains(Present))
    Present.pop_back();
  Scanner Scan(Text, Present);
  Scan.scan();
  return errorAtOffset(Name, Text, Scan.ValueOffset, Cause);
}

llvm::Error JsonFile::checkKeys(const Pointer &At, llvm::ArrayRef<StringRef> Known) const {
  if (!(At.empty() || Root.contains(At)) || !Root[At].is_object())
    return errorAt(At, "expected an object");
  for (const auto &Member : Root[At].items()) {
    if (llvm::is_contained(Known, Member.key()))
      continue;
    Pointer Unknown = At / Member.key();
    Scanner Scan(Text, Unknown);
    Scan.scan();
    return errorAtOffset(Name, Text, Scan.KeyOffset, unknownName("key", Member.key(), Known));
  }
  return llvm::Error::success();
}

} // namespace rask
