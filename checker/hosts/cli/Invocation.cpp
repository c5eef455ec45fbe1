#include "hosts/cli/Invocation.h"

#include "hosts/cli/Flags.h"
#include "hosts/cli/Installation.h"
#include "hosts/cli/RejectedFlags.h"
#include "clang/Basic/TargetInfo.h"
#include "clang/Frontend/Utils.h"
#include "clang/Lex/PreprocessorOptions.h"
#include "clang/Serialization/ASTReader.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/VirtualFileSystem.h"

#if LLVM_VERSION_MAJOR >= 22
#include "clang/Driver/CreateInvocationFromArgs.h"
#endif

using namespace clang;
using FileSystem = llvm::IntrusiveRefCntPtr<llvm::vfs::FileSystem>;

namespace rask {
namespace {

std::unique_ptr<CompilerInstance> compilerFor(std::shared_ptr<CompilerInvocation> Invocation,
                                              const FileSystem &Files, DiagnosticConsumer &Errors) {
#if LLVM_VERSION_MAJOR >= 22
  auto Compiler = std::make_unique<CompilerInstance>(std::move(Invocation));
  Compiler->createVirtualFileSystem(Files, &Errors);
  Compiler->createDiagnostics(&Errors, /*ShouldOwnClient=*/false);
  Compiler->createFileManager();
#else
  auto Compiler = std::make_unique<CompilerInstance>();
  Compiler->setInvocation(std::move(Invocation));
  Compiler->createDiagnostics(&Errors, /*ShouldOwnClient=*/false);
  Compiler->createFileManager(createVFSFromCompilerInvocation(Compiler->getInvocation(),
                                                              Compiler->getDiagnostics(), Files));
#endif
  return Compiler;
}

/// Undoes the flags that reach the compiler past the driver, through `-Xclang`.
void silence(CompilerInvocation &Invocation) {
  FrontendOptions &Frontend = Invocation.getFrontendOpts();
  Frontend.ProgramAction = frontend::ParseSyntaxOnly;
  Frontend.Plugins.clear();
  Frontend.AddPluginActions.clear();
  Frontend.StatsFile.clear();
  Frontend.DisableFree = true;
  Invocation.getDependencyOutputOpts() = {};
  DiagnosticOptions &Diagnostics = Invocation.getDiagnosticOpts();
  Diagnostics.DiagnosticLogFile.clear();
  Diagnostics.DiagnosticSerializationFile.clear();
  Diagnostics.VerifyDiagnostics = false;
  // This only stops "1 error generated": the printer has options of its own.
  Diagnostics.ShowCarets = false;
}

std::shared_ptr<CompilerInvocation> tryArguments(ArrayRef<std::string> Arguments,
                                                 const std::string &File, const FileSystem &Files,
                                                 DiagnosticConsumer &Errors) {
  std::vector<const char *> Words;
  for (const std::string &Argument : Arguments)
    Words.push_back(Argument.c_str());
  // MSVC's driver has its own way to name the language, and to tell a path from a flag.
  if (llvm::is_contained(Arguments, MsvcMode)) {
    Words.end()[-2] = StringRef(Words.back()).contains("++") ? "/TP" : "/TC";
    Words.back() = "--";
  }
  Words.push_back(File.c_str());

  auto Quiet = std::make_shared<CompilerInvocation>();
  Quiet->getDiagnosticOpts().IgnoreWarnings = true;
  std::unique_ptr<CompilerInstance> Driver = compilerFor(Quiet, Files, Errors);
  CreateInvocationOptions Options;
  Options.Diags = &Driver->getDiagnostics();
  Options.VFS = Files;
  std::shared_ptr<CompilerInvocation> Invocation = createInvocation(Words, Options);
  if (!Invocation || Options.Diags->hasErrorOccurred())
    return nullptr;
  silence(*Invocation);

  // Only making the target shows whether it has the CPU and the features that the flags name.
  std::unique_ptr<CompilerInstance> Trial =
      compilerFor(std::make_shared<CompilerInvocation>(*Invocation), Files, Errors);
  if (!Trial->createTarget() || Trial->getDiagnostics().hasErrorOccurred())
    return nullptr;
  return Invocation;
}

/// A tuning flag with the value that follows it, as a part of the arguments. Clang may reject one
/// that suits GCC, such as `-flto=4`. Flags such as `-D` and `-std=` are not among them.
using Tuning = ArrayRef<std::string>;

std::vector<Tuning> tuningIn(ArrayRef<std::string> All) {
  auto IsTuning = [&](size_t I) {
    StringRef Flag = All[I];
    return Flag.size() > 1 && Flag[0] == '-' && StringRef("fmgOpW").contains(Flag[1]) &&
           (!Flag.starts_with("-W") || Flag.contains(','));
  };
  std::vector<Tuning> Found;
  bool AsMsvc = llvm::is_contained(All, MsvcMode);
  for (size_t I = 1; I + 1 < All.size(); ++I) {
    bool PassesOn = StringRef(All[I]).starts_with("-X") || All[I] == "-mllvm";
    bool HasValue = !StringRef(All[I + 1]).starts_with("-") && !AsMsvc;
    if (IsTuning(I) || (PassesOn && IsTuning(I + 1)))
      Found.push_back(All.slice(I, 1 + (PassesOn || HasValue)));
    I += PassesOn;
  }
  return Found;
}

std::vector<std::string> without(ArrayRef<Tuning> Dropped, ArrayRef<std::string> All) {
  std::vector<std::string> Kept;
  for (const std::string &Word : All)
    if (llvm::none_of(Dropped,
                      [&](Tuning Part) { return &Word >= Part.begin() && &Word < Part.end(); }))
      Kept.push_back(Word);
  return Kept;
}

/// Finds the tuning flags that Clang rejects, by putting them back one at a time.
std::vector<Tuning> rejectedIn(ArrayRef<std::string> All, const std::string &File,
                               const FileSystem &Files) {
  IgnoringDiagConsumer Ignore;
  if (tryArguments(All, File, Files, Ignore))
    return {};
  std::vector<Tuning> Out = tuningIn(All);
  if (!tryArguments(without(Out, All), File, Files, Ignore))
    return {};
  for (size_t I = 0; I < Out.size();) {
    std::vector<Tuning> Others = Out;
    Others.erase(Others.begin() + I);
    if (tryArguments(without(Others, All), File, Files, Ignore))
      Out = std::move(Others);
    else
      ++I;
  }
  return Out;
}

/// Shows only those of another compiler's built-in headers that Clang lacks, such as `<omp.h>`.
/// Clang's `<stdatomic.h>` would otherwise defer to GCC's, which Clang cannot parse.
class WithoutRivalHeaders final : public llvm::vfs::ProxyFileSystem {
public:
  WithoutRivalHeaders(const ::FileSystem &Files, ArrayRef<std::string> Arguments)
      : ProxyFileSystem(Files) {
    for (size_t I = 2; I < Arguments.size(); ++I)
      if (Arguments[I - 2] == "-internal-isystem" && Arguments[I] != Ours &&
          isBuiltinIncludeDir(Arguments[I]))
        Rivals.push_back(Arguments[I] + "/");
  }

  llvm::ErrorOr<llvm::vfs::Status> status(const Twine &Path) override {
    if (hides(Path))
      return std::errc::no_such_file_or_directory;
    return ProxyFileSystem::status(Path);
  }

  llvm::ErrorOr<std::unique_ptr<llvm::vfs::File>> openFileForRead(const Twine &Path) override {
    if (hides(Path))
      return std::errc::no_such_file_or_directory;
    return ProxyFileSystem::openFileForRead(Path);
  }

private:
  bool hides(const Twine &Path) const {
    llvm::SmallString<256> Buffer;
    return llvm::any_of(Rivals, [&, Whole = Path.toStringRef(Buffer)](StringRef Directory) {
      return Whole.starts_with(Directory) &&
             llvm::sys::fs::is_regular_file(Ours + "/" + Whole.drop_front(Directory.size()));
    });
  }

  std::string Ours = clangResourceDir() + "/include";
  std::vector<std::string> Rivals;
};

/// Reads a header in place of its precompiled form, which another compiler may have made, and which
/// has lost the raw attributes unless a plugin was loaded.
void replacePrecompiledHeader(CompilerInstance &Compiler) {
  PreprocessorOptions &Options = Compiler.getPreprocessorOpts();
  std::string Precompiled = std::exchange(Options.ImplicitPCHInclude, "");
  if (Precompiled.empty())
    return;
  std::string Header = StringRef(Precompiled).rsplit('.').first.str();
  if (!llvm::sys::path::has_extension(Header) || !Compiler.getVirtualFileSystem().exists(Header))
    Header = ASTReader::getOriginalSourceFile(Precompiled, Compiler.getFileManager(),
                                              Compiler.getPCHContainerReader(),
                                              Compiler.getDiagnostics());
  if (!Header.empty() && !llvm::is_contained(Options.Includes, Header))
    Options.Includes.insert(Options.Includes.begin(), Header);
}

/// CMake lists the headers to precompile in a file that calls itself a system header. That would
/// make system headers of the project's own, and hide their findings.
void unmaskCMakeHeaders(CompilerInstance &Compiler) {
  PreprocessorOptions &Options = Compiler.getPreprocessorOpts();
  for (const std::string &Header : Options.Includes) {
    if (!llvm::sys::path::filename(Header).starts_with("cmake_pch"))
      continue;
    auto Buffer = Compiler.getVirtualFileSystem().getBufferForFile(Header);
    if (!Buffer)
      continue;
    std::string Text = (*Buffer)->getBuffer().str();
    for (const char *Pragma : {"#pragma GCC system_header", "#pragma clang system_header"})
      if (size_t At = Text.find(Pragma); At != std::string::npos)
        Text.replace(At, 2, "//");
    Options.addRemappedFile(Header, llvm::MemoryBuffer::getMemBufferCopy(Text, Header).release());
  }
}

} // namespace

std::unique_ptr<CompilerInstance> createCompiler(const Unit &Source, const FileSystem &Files,
                                                 DiagnosticConsumer &Errors) {
  ArrayRef<std::string> All = Source.Compile.Arguments;
  FileSystem Seen = llvm::makeIntrusiveRefCnt<WithoutRivalHeaders>(Files, All);
  IgnoringDiagConsumer Ignore;
  std::shared_ptr<CompilerInvocation> Invocation =
      tryArguments(All, Source.File, Seen, Source.Compile.Foreign ? Ignore : Errors);
  if (!Invocation && Source.Compile.Foreign)
    Invocation =
        tryArguments(without(rejectedIn(All, Source.File, Files), All), Source.File, Seen, Errors);
  if (!Invocation)
    return nullptr;
  std::unique_ptr<CompilerInstance> Compiler = compilerFor(std::move(Invocation), Seen, Errors);
  replacePrecompiledHeader(*Compiler);
  unmaskCMakeHeaders(*Compiler);
  return Compiler;
}

std::set<std::string> rejectedFlags(ArrayRef<const Unit *> Sources) {
  std::set<std::string> Rejected;
  std::set<std::vector<std::string>> Tried;
  std::map<std::string, bool> Matters;
  for (const Unit *Source : Sources) {
    ArrayRef<std::string> All = Source->Compile.Arguments;
    std::vector<Tuning> Harmless;
    std::vector<std::string> Key = {All.front(), All.back()};
    llvm::copy_if(All, std::back_inserter(Key),
                  [](StringRef Word) { return Word.starts_with("--target="); });
    size_t Untuned = Key.size();
    for (Tuning Part : tuningIn(All)) {
      auto [Known, IsNew] = Matters.try_emplace(Part.front());
      if (IsNew)
        Known->second = canChangeCode(Part.front());
      Known->second ? llvm::append_range(Key, Part) : Harmless.push_back(Part);
    }
    FileSystem Files(llvm::vfs::createPhysicalFileSystem().release());
    if (!Source->Compile.Foreign || Key.size() == Untuned || !Tried.insert(Key).second ||
        Files->setCurrentWorkingDirectory(Source->Compile.Directory))
      continue;
    std::vector<std::string> Rest = without(Harmless, All);
    for (Tuning Part : rejectedIn(Rest, Source->File, Files))
      Rejected.insert(llvm::join(Part, " "));
  }
  return Rejected;
}

} // namespace rask
