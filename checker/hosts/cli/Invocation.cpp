#include "hosts/cli/Invocation.h"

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

std::unique_ptr<CompilerInstance> tryArguments(ArrayRef<std::string> Arguments,
                                               const std::string &File, const FileSystem &Files,
                                               DiagnosticConsumer &Errors) {
  std::vector<const char *> Words;
  for (const std::string &Argument : Arguments)
    Words.push_back(Argument.c_str());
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
  return compilerFor(std::move(Invocation), Files, Errors);
}

/// The arguments less each tuning flag that Clang rejects, such as `-flto=4` or `-march=` with a
/// CPU that only GCC knows. Flags that say what the source is, such as `-D` and `-std=`, all stay.
std::vector<std::string> acceptedArguments(const Unit &Source, const FileSystem &Files) {
  const std::vector<std::string> &All = Source.Compile.Arguments;
  auto IsTuning = [&](size_t I) {
    StringRef Flag = All[I];
    return Flag.size() > 1 && Flag[0] == '-' && StringRef("fmgOpW").contains(Flag[1]);
  };
  // The words that are on trial: each tuning flag, with the value that follows it.
  std::vector<std::pair<size_t, size_t>> Trials;
  for (size_t I = 1; I + 1 < All.size(); ++I) {
    bool PassesOn = StringRef(All[I]).starts_with("-X") || All[I] == "-mllvm";
    if (IsTuning(I) || (PassesOn && IsTuning(I + 1)))
      Trials.emplace_back(I, I + 1 + (PassesOn || !StringRef(All[I + 1]).starts_with("-")));
    I += PassesOn;
  }
  std::vector<bool> Dropped(All.size());
  auto Mark = [&](std::pair<size_t, size_t> Words, bool Drop) {
    std::fill(Dropped.begin() + Words.first, Dropped.begin() + Words.second, Drop);
  };
  auto Kept = [&] {
    std::vector<std::string> Arguments;
    for (size_t I = 0; I < All.size(); ++I)
      if (!Dropped[I])
        Arguments.push_back(All[I]);
    return Arguments;
  };
  for (auto Words : Trials)
    Mark(Words, true);
  IgnoringDiagConsumer Ignore;
  for (auto Words : Trials) {
    Mark(Words, false);
    bool IsWarning =
        StringRef(All[Words.first]).starts_with("-W") && !StringRef(All[Words.first]).contains(',');
    Mark(Words, !IsWarning && !tryArguments(Kept(), Source.File, Files, Ignore));
  }
  return Kept();
}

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
  std::vector<std::string> Arguments = Source.Compile.Arguments;
  IgnoringDiagConsumer Ignore;
  if (Source.Compile.Foreign && !tryArguments(Arguments, Source.File, Files, Ignore))
    Arguments = acceptedArguments(Source, Files);
  std::unique_ptr<CompilerInstance> Compiler = tryArguments(Arguments, Source.File, Files, Errors);
  if (Compiler) {
    replacePrecompiledHeader(*Compiler);
    unmaskCMakeHeaders(*Compiler);
  }
  return Compiler;
}

} // namespace rask
