#include "hosts/cli/PrefixReader.h"

#include "hosts/cli/ParseLoop.h"
#include "hosts/cli/TokenTrace.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Lex/Preprocessor.h"
#include "clang/Lex/PreprocessorOptions.h"
#include "llvm/Support/Path.h"

using namespace clang;
using llvm::MemoryBuffer;

namespace rask {

static std::string pragmaLine() { return ("#pragma " + PrefixName + "\n").str(); }

PrefixReader::PrefixReader(Preprocessor &Reader, std::function<void(PrefixReader &)> Ask)
    : PragmaHandler(PrefixName), Reader(Reader), Ask(std::move(Ask)) {}

void PrefixReader::replaceSource(CompilerInstance &Compiler, ArrayRef<std::string> Macros) {
  std::erase_if(Compiler.getPreprocessorOpts().Macros, [&](const auto &Flag) {
    return !Flag.second && llvm::is_contained(Macros, Flag.first);
  });
  FrontendInputFile &Source = Compiler.getFrontendOpts().Inputs.front();
  Source = FrontendInputFile(PrefixName, Source.getKind());
  Compiler.getPreprocessorOpts().addRemappedFile(PrefixName,
                                                 MemoryBuffer::getMemBufferCopy("").release());
}

void PrefixReader::install(Preprocessor &Reader, std::function<void(PrefixReader &)> Ask) {
  Reader.AddPragmaHandler(new PrefixReader(Reader, std::move(Ask)));
  Reader.setPredefines(Reader.getPredefines() + pragmaLine());
}

/// Each pragma reads the next header that is waiting. After the last header one pragma pauses the
/// parse, and the next one asks.
void PrefixReader::HandlePragma(Preprocessor &, PragmaIntroducer Introducer, Token &) {
  Reader.DiscardUntilEndOfDirective();
  Here = Introducer.Loc;
  SourceManager &Sources = Reader.getSourceManager();
  // The source file has no say in this.
  if (Sources.getFileEntryForID(Sources.getFileID(Sources.getExpansionLoc(Here))))
    return;
  if (Waiting.empty())
    return std::exchange(MustPause, false) ? requestPause(Reader) : Ask(*this);
  // A file beside the one that had the #include finds the same header under the same name.
  StringRef From = Waiting.front().From;
  std::string Name =
      (From.drop_back(llvm::sys::path::filename(From).size()) + PrefixName + Twine(++Files)).str();
  std::string Text = "#include " + Waiting.front().Name + "\n";
  Waiting.pop_front();
  FileEntryRef File = Reader.getFileManager().getVirtualFileRef(Name, Text.size(), 0);
  Reader.markIncluded(File);
  Sources.overrideFileContents(File, MemoryBuffer::getMemBufferCopy(Text, Name));
  Reader.EnterSourceFile(Sources.createFileID(File, Here, SrcMgr::C_User), nullptr, Here);
}

void PrefixReader::readHeaders(ArrayRef<Inclusion> Headers) {
  Waiting.assign(Headers.begin(), Headers.end());
  MustPause = true;
  std::string Text;
  for (size_t Count = 0; Count < Headers.size() + 2; ++Count)
    Text += pragmaLine();
  readText(Text);
}

/// What is entered last is read first.
void PrefixReader::readText(StringRef Text) {
  FileID Buffer = Reader.getSourceManager().createFileID(
      MemoryBuffer::getMemBufferCopy(Text, PrefixName), SrcMgr::C_User, 0, 0, Here);
  Reader.EnterSourceFile(Buffer, nullptr, Here);
}

bool PrefixReader::readSource(StringRef Path, ArrayRef<std::string> Macros) {
  OptionalFileEntryRef File = Reader.getFileManager().getOptionalFileRef(Path, /*OpenFile=*/true);
  if (!File)
    return false;
  // With no includer it counts as the main file, and comes after all that the flags' buffer read.
  SourceManager &Sources = Reader.getSourceManager();
  Sources.setMainFileID(Sources.createFileID(*File, SourceLocation(), SrcMgr::C_User));
  Reader.markIncluded(*File);
  if (Reader.EnterSourceFile(Sources.getMainFileID(), nullptr, Here))
    return false;
  std::string Text;
  for (StringRef Macro : Macros) {
    auto [Name, Value] = Macro.split('=');
    Text += ("#define " + Name + " " + (Name == Macro ? "1" : Value) + "\n").str();
  }
  readText(Text);
  return true;
}

} // namespace rask
