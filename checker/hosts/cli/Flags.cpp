#include "hosts/cli/Flags.h"

#include "hosts/cli/Installation.h"
#include "support/Failure.h"
#include "support/Paths.h"
#include "clang/Basic/LLVM.h"
#include "clang/Basic/Version.h"
#include "clang/Driver/Types.h"
#include "llvm/Option/ArgList.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Program.h"
#include "llvm/Support/Regex.h"
#include "llvm/TargetParser/Triple.h"

#if CLANG_VERSION_MAJOR >= 22
#include "clang/Options/Options.h"
using namespace clang::options;
#else
#include "clang/Driver/Options.h"
using namespace clang::driver::options;
using clang::driver::getDriverOptTable;
#endif

using namespace clang;
namespace path = llvm::sys::path;
namespace types = clang::driver::types;
using llvm::opt::Arg;

namespace rask {
namespace {

types::ID languageOf(StringRef File) {
  return types::lookupTypeForExtension(path::extension(File).substr(1));
}

bool isCheckable(types::ID Language) {
  return types::isDerivedFromC(Language) && !types::isCuda(Language) && !types::isHIP(Language) &&
         !types::isOpenCL(Language);
}

/// Drops what comes before the compiler, such as `ccache` or `env NAME=VALUE`.
ArrayRef<std::string> withoutLaunchers(ArrayRef<std::string> Arguments) {
  static const llvm::Regex Compiler(
      R"((^|-)(cc|gcc|clang|icx|icpx|(c|g|clang)\+\+)(-?[0-9.]+)?(-posix|-win32)?$)");
  const std::string *Found = llvm::find_if(Arguments, [](StringRef Word) {
    return !Word.starts_with("-") && !Word.contains('=') && Compiler.match(path::filename(Word));
  });
  // Something after `-c` or `-o` only happens to be named like a compiler.
  if (Found == Arguments.end() || std::any_of(Arguments.begin(), Found, [](StringRef Word) {
        return Word == "-c" || Word == "-o" || Word == "-I";
      }))
    return Arguments;
  return {Found, Arguments.end()};
}

/// Clang's driver looks for the standard library beside its own path, so it stands in the place of
/// the build's compiler if that is installed.
std::string driverBeside(StringRef Compiler, StringRef Directory) {
  llvm::ErrorOr<std::string> Found = llvm::sys::findProgramByName(Compiler);
  std::string Real = Found ? canonicalPath(*Found, Directory) : "";
  if (!llvm::sys::fs::exists(Real) || path::filename(Real).ends_with("ccache"))
    return clangBinDir() + "/clang";
  return (path::parent_path(Real) + "/clang").str();
}

/// Whether a flag only says what to produce, or would write or load something.
bool isAboutOutput(const Arg &Flag) {
  if (Flag.getOption().matches(OPT_Wp_COMMA))
    return Flag.getNumValues() > 0 && StringRef(Flag.getValue()).starts_with("-M");
  return llvm::any_of(
      std::array{OPT_o, OPT_Action_Group, OPT_M_Group, OPT_save_temps_EQ, OPT_save_stats_EQ,
                 OPT_fplugin_EQ, OPT_fplugin_arg, OPT_fpass_plugin_EQ, OPT__serialize_diags,
                 OPT_gen_cdb_fragment_path, OPT_v, OPT_H, OPT__HASH_HASH_HASH, OPT__DASH_DASH},
      [&](ID Kind) { return Flag.getOption().matches(Kind); });
}

enum class Author { Build, User };

/// Appends `Flags` to the command, and gives the language that `-x` sets for `File`, if any.
llvm::Expected<std::string> addFlags(Command &Into, ArrayRef<std::string> Flags, StringRef File,
                                     Author By) {
  llvm::BumpPtrAllocator Memory;
  SmallVector<const char *> Words;
  for (const std::string &Flag : Flags)
    // CMake writes these lists of modules only as it builds, even for code that uses none.
    if (!Flag.starts_with("@") || !Flag.ends_with(".modmap") ||
        llvm::sys::fs::exists(absolutePath(Flag.substr(1), Into.Directory)))
      Words.push_back(Flag.c_str());
  llvm::cl::ExpansionContext Expansion(Memory, llvm::cl::TokenizeGNUCommandLine);
  if (llvm::Error Bad = Expansion.setCurrentDir(Into.Directory).expandResponseFiles(Words))
    return Bad;

  unsigned MissingAt = 0, MissingCount = 0;
  llvm::opt::InputArgList Parsed = getDriverOptTable().ParseArgs(
      Words, MissingAt, MissingCount, llvm::opt::Visibility(ClangOption));
  if (MissingCount > 0)
    return failure(Twine("the flag '") + Words[MissingAt] + "' lacks its value");

  std::string Language;
  bool PastFile = false;
  for (const Arg *Flag : Parsed) {
    const llvm::opt::Option &Kind = Flag->getOption();
    if (Kind.matches(OPT_INPUT)) {
      StringRef Name = Flag->getValue();
      if (Name.starts_with("@"))
        return failure("cannot read the response file '" + Name.drop_front() + "'");
      PastFile |= path::filename(Name) == path::filename(File);
      if (By == Author::User && !PastFile)
        return failure("'" + Name + "' is not a flag; name files before '--'");
    } else if (Kind.matches(OPT_x)) {
      Language = PastFile ? Language : Flag->getValue();
    } else if (Into.Foreign && (Kind.matches(OPT_UNKNOWN) || Kind.hasFlag(Unsupported))) {
      if (By == Author::User)
        return failure("Clang does not know the flag '" + Flag->getAsString(Parsed) + "'");
    } else if (!isAboutOutput(*Flag)) {
      llvm::opt::ArgStringList Rendered;
      Flag->render(Parsed, Rendered);
      Into.Arguments.insert(Into.Arguments.end(), Rendered.begin(), Rendered.end());
    }
  }
  return Language == "none" ? "" : Language;
}

/// Ends the command with `-x LANGUAGE`.
void finish(Command &Into, StringRef Language) {
  // Last in the search path, so that a project's own copy of the headers prevails.
  Into.Arguments.insert(Into.Arguments.end(),
                        {"-idirafter", raskIncludeDir(), "-resource-dir=" + clangResourceDir(),
                         "-w", "-x", Language.str()});
}

} // namespace

llvm::Expected<std::optional<Command>> translate(const BuildCommand &Build,
                                                 ArrayRef<std::string> ExtraFlags) {
  ArrayRef<std::string> Arguments = withoutLaunchers(Build.Arguments);
  StringRef Compiler = path::filename(Arguments.front());
  Command Parse{Build.Directory, {driverBeside(Arguments.front(), Build.Directory)}, true};
  // The prefix of a cross compiler, as in `aarch64-linux-gnu-g++-12`.
  StringRef Prefix = Compiler.rtrim("-.0123456789").rsplit('-').first;
  if (llvm::Triple(Prefix).getArch() != llvm::Triple::UnknownArch)
    Parse.Arguments.push_back("--target=" + Prefix.str());

  std::string Language;
  if (llvm::Error Bad =
          addFlags(Parse, Arguments.drop_front(), Build.File, Author::Build).moveInto(Language))
    return Bad;
  types::ID Type = languageOf(Build.File);
  if (!Language.empty())
    Type = types::lookupTypeForTypeSpecifier(Language.c_str());
  else if (Compiler.contains("++"))
    Type = types::lookupCXXTypeForCType(Type);
  if (!isCheckable(Type))
    return std::nullopt;

  // Clang makes errors of some things that the build's compiler has already accepted.
  Parse.Arguments.emplace_back("-Wno-everything");
  if (llvm::Error Bad = addFlags(Parse, ExtraFlags, Build.File, Author::User).takeError())
    return Bad;
  finish(Parse, types::getTypeName(Type));
  return Parse;
}

llvm::Expected<Command> commandFromFlags(const std::string &File, ArrayRef<std::string> Flags) {
  Command Parse{absolutePath("."), {clangBinDir() + "/clang"}, false};
  std::string Language;
  if (llvm::Error Bad = addFlags(Parse, Flags, File, Author::User).moveInto(Language))
    return Bad;
  if (Language.empty()) {
    types::ID Type = isHeader(File) ? types::TY_CXXHeader : languageOf(File);
    if (!isCheckable(Type))
      return failure("it is not a C or C++ file; if it is, add '-x c++' to the flags");
    Language = types::getTypeName(Type);
  }
  finish(Parse, Language);
  return Parse;
}

Command commandForHeader(const Unit &Source) {
  Command Parse = Source.Compile;
  if (std::string &Language = Parse.Arguments.back(); !StringRef(Language).ends_with("-header"))
    Language += "-header";
  return Parse;
}

bool isSource(StringRef File) {
  return llvm::is_contained({types::TY_C, types::TY_CXX}, languageOf(File));
}

bool isHeader(StringRef File) {
  // Clang has no facts about a type that it does not know, and crashes if asked for them.
  if (types::ID Type = languageOf(File); Type != types::TY_INVALID)
    return types::onlyPrecompileType(Type);
  return llvm::is_contained({".h++", ".inl", ".ipp", ".tcc", ".tpp"}, path::extension(File));
}

} // namespace rask
