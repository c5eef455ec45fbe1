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

llvm::opt::InputArgList parseFlags(ArrayRef<const char *> Words, bool AsMsvc, unsigned &MissingAt,
                                   unsigned &MissingCount) {
  return getDriverOptTable().ParseArgs(Words, MissingAt, MissingCount,
                                       llvm::opt::Visibility(AsMsvc ? CLOption : ClangOption));
}

bool isAnyOf(const Arg &Flag, std::initializer_list<ID> Kinds) {
  return llvm::any_of(Kinds, [&](ID Kind) { return Flag.getOption().matches(Kind); });
}

/// Drops what comes before the compiler, such as `ccache` or `libtool --mode=compile`. A wrapper
/// with a name of its own is the compiler, whatever its flags happen to name: `wrap -x c++`.
ArrayRef<std::string> withoutLaunchers(ArrayRef<std::string> Arguments) {
  if (isNamedLikeCompiler(Arguments.front()))
    return Arguments;
  SmallVector<const char *> Words;
  for (const std::string &Word : Arguments)
    Words.push_back(Word.c_str());
  unsigned MissingAt = 0, MissingCount = 0;
  for (const Arg *Flag : parseFlags(Words, /*AsMsvc=*/false, MissingAt, MissingCount)) {
    if (isAnyOf(*Flag, {OPT_c, OPT_o, OPT_x, OPT_D, OPT_I_Group, OPT_std_EQ}))
      break;
    if (!isAnyOf(*Flag, {OPT_INPUT, OPT__DASH_DASH}) || Flag->getNumValues() == 0)
      continue;
    if (StringRef Word = Flag->getValue(); !Word.contains('=') && isNamedLikeCompiler(Word))
      return Arguments.drop_front(Flag->getIndex() + isAnyOf(*Flag, {OPT__DASH_DASH}));
  }
  return Arguments;
}

bool speaksMsvc(ArrayRef<std::string> Arguments) {
  static const llvm::Regex Name(R"((^|-)cl(-[0-9]+)?(\.exe)?$)", llvm::Regex::IgnoreCase);
  return Name.match(path::filename(Arguments.front())) || llvm::is_contained(Arguments, MsvcMode) ||
         llvm::is_contained(Arguments, "/c");
}

/// Whether the compiler takes a `.c` file for C++.
bool compilesAllAsCxx(ArrayRef<std::string> Arguments) {
  StringRef Name = path::filename(Arguments.front());
  return llvm::any_of(std::array{"++", "cxx", "CC", "icpx"},
                      [&](StringRef Part) { return Name.contains(Part); }) ||
         llvm::is_contained(Arguments, "--driver-mode=g++");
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
  return isAnyOf(Flag, {OPT_o, OPT_Action_Group, OPT_M_Group, OPT_save_temps_EQ, OPT_save_stats_EQ,
                        OPT_fplugin_EQ, OPT_fplugin_arg, OPT_fpass_plugin_EQ, OPT__serialize_diags,
                        OPT_gen_cdb_fragment_path, OPT_v, OPT_H, OPT__HASH_HASH_HASH}) ||
         isAnyOf(Flag, {OPT__DASH_DASH, OPT_driver_mode}) ||
         isAnyOf(Flag, {OPT__SLASH_o, OPT__SLASH_Fo, OPT__SLASH_FA, OPT__SLASH_Fa, OPT__SLASH_P,
                        OPT__SLASH_EP, OPT__SLASH_Fp, OPT__SLASH_Yc, OPT__SLASH_Yu, OPT__SLASH_link,
                        OPT__SLASH_showIncludes});
}

/// `-Wp,-MD,a.d,-DX` less its part about dependency files. Empty if nothing else is in it.
std::string withoutDependencyOutput(const Arg &List) {
  std::string Kept;
  for (unsigned I = 0; I < List.getNumValues(); ++I) {
    StringRef Word = List.getValue(I);
    if (!Word.starts_with("-M"))
      Kept += ("," + Word).str();
    else if (llvm::is_contained({"-MD", "-MMD", "-MF", "-MT", "-MQ"}, Word))
      ++I;
  }
  return Kept.empty() ? "" : "-Wp" + Kept;
}

enum class Author { Build, User };

/// Builds the command that parses one file.
class CommandWriter {
public:
  CommandWriter(Command Start, StringRef File, bool AsMsvc = false)
      : Parse(std::move(Start)), File(File), AsMsvc(AsMsvc) {}

  llvm::Error add(ArrayRef<std::string> Flags, Author By) {
    llvm::BumpPtrAllocator Memory;
    SmallVector<const char *> Words;
    for (const std::string &Flag : Flags) {
      // CMake writes these lists of modules only as it builds, even for code that uses none.
      bool IsUnwritten = Flag.starts_with("@") && Flag.ends_with(".modmap") &&
                         !llvm::sys::fs::exists(absolutePath(Flag.substr(1), Parse.Directory));
      // To MSVC, `/Users/a.cpp` is the flag `/U`.
      if (!IsUnwritten && !(AsMsvc && Flag == File))
        Words.push_back(Flag.c_str());
    }
    llvm::cl::ExpansionContext Expansion(Memory, llvm::cl::TokenizeGNUCommandLine);
    if (llvm::Error Bad = Expansion.setCurrentDir(Parse.Directory).expandResponseFiles(Words))
      return Bad;

    unsigned MissingAt = 0, MissingCount = 0;
    llvm::opt::InputArgList Parsed = parseFlags(Words, AsMsvc, MissingAt, MissingCount);
    if (MissingCount > 0)
      return failure(Twine("the flag '") + Words[MissingAt] + "' lacks its value");
    PastFile = false;
    for (const Arg *Flag : Parsed)
      if (llvm::Error Bad =
              isAnyOf(*Flag, {OPT_INPUT}) ? addInput(Flag->getValue(), By) : add(*Flag, Parsed, By))
        return Bad;
    return llvm::Error::success();
  }

  /// Puts flags where those that have been added prevail over them.
  void addDefaults(ArrayRef<std::string> Flags) {
    Parse.Arguments.insert(Parse.Arguments.begin() + 1, Flags.begin(), Flags.end());
  }

  /// Ends the command with `-x LANGUAGE`.
  Command finish(StringRef As) {
    // Last in the search path, so that a project's own copy of the headers prevails.
    for (const std::string &Word : {std::string("-idirafter"), raskIncludeDir()}) {
      if (AsMsvc)
        Parse.Arguments.emplace_back("-Xclang");
      Parse.Arguments.push_back(Word);
    }
    Parse.Arguments.insert(Parse.Arguments.end(),
                           {"-resource-dir=" + clangResourceDir(), "-w", "-x", As.str()});
    return std::move(Parse);
  }

  Command Parse;
  /// What the flags say that the file is, if they do.
  std::string Language;
  std::set<std::string> Unknown;

private:
  llvm::Error addInput(StringRef Name, Author By) {
    if (Name.starts_with("@"))
      return failure("cannot read the response file '" + Name.drop_front() + "'");
    PastFile |= path::filename(Name) == path::filename(File);
    if (By == Author::User && !PastFile)
      return failure("'" + Name + "' is not a flag; name files before '--'");
    // A flag of MSVC's that Clang does not know reads as the name of a file.
    if (AsMsvc && Name.starts_with("/") && Name.count('/') == 1)
      Unknown.insert(Name.str());
    return llvm::Error::success();
  }

  llvm::Error add(const Arg &Flag, const llvm::opt::ArgList &All, Author By) {
    if (isAnyOf(Flag, {OPT_x})) {
      if (StringRef Name = Flag.getValue(); !PastFile)
        Language = Name == "none" ? "" : Name;
    } else if (isAnyOf(Flag, {OPT__SLASH_TC, OPT__SLASH_Tc, OPT__SLASH_TP, OPT__SLASH_Tp})) {
      Language = isAnyOf(Flag, {OPT__SLASH_TC, OPT__SLASH_Tc}) ? "c" : "c++";
    } else if (isAnyOf(Flag, {OPT_Wp_COMMA})) {
      if (std::string Kept = withoutDependencyOutput(Flag); !Kept.empty())
        Parse.Arguments.push_back(Kept);
    } else if (Parse.Foreign && (isAnyOf(Flag, {OPT_UNKNOWN, OPT_specs_EQ}) ||
                                 Flag.getOption().hasFlag(Unsupported))) {
      if (By == Author::User)
        return failure("Clang does not know the flag '" + Flag.getAsString(All) + "'");
      Unknown.insert(Flag.getAsString(All));
    } else if (!isAboutOutput(Flag)) {
      // MSVC's driver knows many flags only by the names that are aliases.
      llvm::opt::ArgStringList Rendered;
      (AsMsvc && Flag.getAlias() ? *Flag.getAlias() : Flag).render(All, Rendered);
      Parse.Arguments.insert(Parse.Arguments.end(), Rendered.begin(), Rendered.end());
    }
    return llvm::Error::success();
  }

  StringRef File;
  bool AsMsvc, PastFile = false;
};

/// Whether a flag decides where the standard headers are, in a way that GCC cannot be asked about.
bool overridesToolchain(StringRef Flag) {
  return Flag == "-nostdinc" || Flag == "-nostdlibinc" || Flag == "-target" ||
         Flag.starts_with("--gcc-");
}

} // namespace

llvm::Expected<std::optional<Command>> translate(const BuildCommand &Build,
                                                 ArrayRef<std::string> ExtraFlags,
                                                 Toolchains &Compilers, Omissions &LeftOut) {
  ArrayRef<std::string> Arguments = withoutLaunchers(Build.Arguments);
  const std::string &Compiler = Arguments.front();
  bool AsMsvc = speaksMsvc(Arguments);
  CommandWriter Writer({Build.Directory, {driverBeside(Compiler, Build.Directory)}, true},
                       Build.File, AsMsvc);
  if (llvm::Error Bad = Writer.add(Arguments.drop_front(), Author::Build))
    return Bad;
  types::ID Type = languageOf(Build.File);
  if (!Writer.Language.empty())
    Type = types::lookupTypeForTypeSpecifier(Writer.Language.c_str());
  else if (compilesAllAsCxx(Arguments))
    Type = types::lookupCXXTypeForCType(Type);
  if (!isCheckable(Type))
    return std::nullopt;

  // Clang makes errors of some things that the build's compiler has already accepted.
  Writer.Parse.Arguments.emplace_back("-Wno-everything");
  if (llvm::Error Bad = Writer.add(ExtraFlags, Author::User))
    return Bad;
  LeftOut.Flags = std::move(Writer.Unknown);

  StringRef Name = path::filename(Compiler);
  if (AsMsvc) {
    Writer.addDefaults({MsvcMode.str()});
  } else if (!Name.contains("clang") && llvm::none_of(Writer.Parse.Arguments, overridesToolchain)) {
    ArrayRef<std::string> BuiltIn = Compilers.flagsToImitate(
        Compiler, types::isCXX(Type), Writer.Parse.Arguments, Build.Directory);
    Writer.addDefaults(BuiltIn);
    if (BuiltIn.empty() && isNamedLikeCompiler(Compiler) && installedCompiler(Compiler).empty())
      LeftOut.UnaskedCompiler = Compiler;
  }
  // The prefix of a cross compiler, as in `aarch64-linux-gnu-g++-12`.
  StringRef Prefix = Name.rtrim("-.0123456789").rsplit('-').first;
  if (llvm::Triple(Prefix).getArch() != llvm::Triple::UnknownArch)
    Writer.addDefaults({"--target=" + Prefix.str()});
  return Writer.finish(types::getTypeName(Type));
}

bool canChangeCode(StringRef Flag) {
  static const llvm::Regex Harmless(
      "^(-W[^p]|-Wp[^,]|-[gO]|--param|-pipe|-pg?$|"
      "-f(no-)?(aggressive-loop|align-|allow-store|analyzer|branch-|callgraph|canonical-|"
      "code-hoisting|compare-debug|concepts-diagnostics|conserve-stack|cprop|crossjumping|"
      "debug-|deps-|devirtualize|diagnostics-|dump-|eliminate-|enforce-eh|fat-lto|gcse|"
      "gnu-unique|graphite|guess-|harden|if-conversion|inline|ipa-|ira-|isolate-|keep-|lifetime-|"
      "live-|loop-|lto|max-errors|modulo-sched|module-mapper|move-loop|opt-info|optimize-|"
      "partial-inlining|peephole|plugin|predictive|printf-return|profile-|random-seed|record-|"
      "rename-|reorder-|sched|section-anchors|shrink-wrap|split-|stack-|strict-volatile|"
      "toplevel-|track-macro|tree-|unswitch|use-l|var-tracking|variable-expansion|vect-|web|"
      "zero-call|[a-z]+-prefix-map)|"
      "-m(no-)?(accumulate-|fentry|function-return|harden-|indirect-branch|longcalls|"
      "preferred-stack|record-mcount|tune))");
  return !Harmless.match(Flag);
}

llvm::Expected<Command> commandFromFlags(const std::string &File, ArrayRef<std::string> Flags) {
  CommandWriter Writer({absolutePath("."), {clangBinDir() + "/clang"}, false}, File);
  if (llvm::Error Bad = Writer.add(Flags, Author::User))
    return Bad;
  if (!Writer.Language.empty())
    return Writer.finish(Writer.Language);
  types::ID Type = isHeader(File) ? types::TY_CXXHeader : languageOf(File);
  if (!isCheckable(Type))
    return failure("it is not a C or C++ file; if it is, add '-x c++' to the flags");
  return Writer.finish(types::getTypeName(Type));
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
