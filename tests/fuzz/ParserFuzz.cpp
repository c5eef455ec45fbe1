// Feeds each parser of the checker changed copies of good input. It must not crash, what it refuses
// must get an error that says where, and what it accepts must mean something.
//
// RASK_FUZZ_SEED picks the inputs, and RASK_FUZZ_SCALE multiplies their number. Run it from the top
// of the repository. After a crash, the input is in the file that the test has named.

#include "Mutator.h"
#include "hosts/common/Config.h"
#include "report/Baseline.h"
#include "report/NoLint.h"
#include "summary/Model.h"
#include "summary/ModelLoader.h"
#include "support/Files.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Regex.h"

#include <gtest/gtest.h>

#include <fstream>

using llvm::StringRef;

namespace rask {
namespace {

using Texts = std::vector<std::string>;

constexpr const char *Released = "tests/lit/Inputs/released/";

unsigned setting(const char *Name) {
  const char *Text = std::getenv(Name);
  return Text ? std::strtoul(Text, nullptr, 10) : 1;
}

std::string contentsOf(const std::string &Path) {
  std::optional<std::string> Text = readFile(Path);
  EXPECT_TRUE(Text) << Path;
  return Text.value_or("{}");
}

Texts wordsOf(StringRef Text) {
  llvm::SmallVector<StringRef> Words;
  llvm::SplitString(Text, Words);
  return {Words.begin(), Words.end()};
}

/// The quoted words of a JSON file: its keys and its short values.
Texts quotedWords(StringRef Text) {
  Texts Words;
  for (StringRef Piece : llvm::split(Text, '"'))
    if (!Piece.empty() && llvm::isAlpha(Piece.front()) && !Piece.contains(' '))
      Words.push_back(Piece.str());
  return Words;
}

constexpr StringRef OperandWords =
    "this result element stored ::log $0 $1... $ . -> ->fd .target .@ .* .<> .$1 .0 .last ... & != "
    "0..9 any descriptor consume call yield set trust guard";

class Fuzz : public testing::Test {
protected:
  void SetUp() override {
    ASSERT_FALSE(llvm::sys::fs::createUniqueDirectory("rask-fuzz", Folder));
    Path = (Folder + "/input.json").str();
    std::cout << "The input is in " << Path << '\n' << std::flush;
  }

  void TearDown() override {
    if (!HasFailure())
      EXPECT_FALSE(llvm::sys::fs::remove_directories(Folder));
  }

  enum class Syntax { Text, Json };

  /// `Accepts` says whether the parser took the input, which is also in the file at `Path`.
  void run(unsigned Count, Syntax Of, const Texts &Seeds, Texts Words,
           llvm::function_ref<bool(const std::string &)> Accepts) {
    Mutator Changes(setting("RASK_FUZZ_SEED"), std::move(Words));
    Count *= setting("RASK_FUZZ_SCALE");
    unsigned Accepted = 0;
    for (unsigned I = 0; I < Count && !HasFailure(); ++I) {
      const std::string &Seed = Changes.oneOf(Seeds);
      std::string Input = Of == Syntax::Json ? Changes.changeJson(Seed) : Changes.changeText(Seed);
      // Some file systems flush a file that is overwritten.
      std::remove(Path.c_str());
      std::ofstream(Path, std::ios::binary) << Input;
      Accepted += Accepts(Input);
    }
    std::cout << Accepted << " of " << Count << " inputs were accepted\n";
    // If nearly all went one way, the changes would be too weak or too wild to show anything.
    EXPECT_GT(Accepted, Count / 50);
    EXPECT_LT(Accepted, Count - Count / 50);
  }

  /// Always false, for a caller to return.
  bool refusedWithPosition(llvm::Error Cause) const {
    static const llvm::Regex Position("^:[1-9][0-9]*:[1-9][0-9]*: .");
    std::string Message = llvm::toString(std::move(Cause));
    StringRef Rest = Message;
    EXPECT_TRUE(Rest.consume_front(Path) && Position.match(Rest)) << Message;
    return false;
  }

  llvm::SmallString<128> Folder;
  std::string Path;
};

TEST_F(Fuzz, Models) {
  Texts Seeds = {contentsOf(std::string(Released) + "models/vendor.json"), R"({
    "version": 1, "requires": ["posix"],
    "summaries": [{
      "name": "hang_up", "symbol": "hang_up/2", "lists_exceptions": true, "effects": ["use $0"],
      "outcomes": [{"when": {"$1 & 4": "!=0"}, "returns": "0", "succeeds": true,
                    "effects": ["consume $0->fd descriptor"]}, {"exit": "throws"}],
      "at": {"consume $0->fd descriptor": "src/net.c:2:30"}}]})"};
  for (StringRef Name : {"guards", "llvm", "rask", "sqlite3", "status", "wrappers"})
    Seeds.push_back(contentsOf(("annotations/" + Name + ".json").str()));
  Texts Words = quotedWords(contentsOf("annotations/schema.json"));
  llvm::append_range(Words, wordsOf(OperandWords));
  run(600, Syntax::Json, Seeds, Words, [&](const std::string &) {
    llvm::Expected<std::shared_ptr<const ModelSet>> Models = loadModels({Path});
    if (!Models)
      return refusedWithPosition(Models.takeError());
    for (const ModelSet::Entry &Entry : (*Models)->userEntries())
      EXPECT_TRUE(Entry.IsFunction || (*Models)->type(Entry.Name)) << Entry.Label;
    return true;
  });
}

TEST_F(Fuzz, Effects) {
  Texts Seeds = {"consume $0->log.fd descriptor", "call $1 stored this.* -> result.value",
                 "set ::count.@last !=-1..9",     "trust $1... $0.$2",
                 "guard result.<> $1 element.0",  "yield 1.."};
  run(20000, Syntax::Text, Seeds, wordsOf(OperandWords), [](const std::string &Input) {
    llvm::Expected<Effect> Read = parseEffect(Input);
    if (!Read) {
      EXPECT_NE(llvm::toString(Read.takeError()), "");
      return false;
    }
    // Summaries travel between units as text, so what is written must read back the same.
    std::string Written = toString(*Read);
    llvm::Expected<Effect> Again = parseEffect(Written);
    EXPECT_EQ(Again ? toString(*Again) : llvm::toString(Again.takeError()), Written);
    return true;
  });
}

TEST_F(Fuzz, Preconditions) {
  run(10000, Syntax::Text, {"$1 & 4=!=0", "this->flags&0x10=0", "::mode=-5..5", "$0=1.."},
      wordsOf(OperandWords), [](const std::string &Input) {
        auto [Subject, Numbers] = StringRef(Input).split('=');
        llvm::Expected<Precondition> Read = parsePrecondition(Subject, Numbers);
        if (!Read)
          return !llvm::errorToBool(Read.takeError());
        llvm::Expected<Precondition> Again =
            parsePrecondition(subjectOf(*Read), toString(Read->In));
        EXPECT_TRUE(Again && Again->Bits == Read->Bits && Again->In == Read->In)
            << (Again ? "" : llvm::toString(Again.takeError()));
        return true;
      });
}

TEST_F(Fuzz, Configuration) {
  Texts Seeds = {R"({"version": 1, "exceptions": "strict", "discipline": "gradual",
                     "models": ["posix", "input.json"], "disable": ["rask-leak*", "*-copy"],
                     "exclude": ["vendor", "../*/gen/**/*.c", "/opt/[a-c]?", "src/"]})"};
  Texts Words = quotedWords(Seeds.front());
  llvm::append_range(Words, wordsOf("** **/ ../ ./ [ ] [! [z-a] { } {a,b} ? ! $schema"));
  run(3000, Syntax::Json, Seeds, Words, [&](const std::string &) {
    llvm::Expected<Config> Read = readConfig(Path);
    if (!Read)
      return refusedWithPosition(Read.takeError());
    bool Excludes = Read->excludes((Folder + "/lib/vendor/gen/a/b/old.c").str());
    EXPECT_TRUE(Excludes || !llvm::is_contained(Read->Exclude, "vendor"));
    return true;
  });
}

TEST_F(Fuzz, Baselines) {
  std::string Seed = contentsOf(std::string(Released) + "baseline.json");
  std::string Copy = (Folder + "/copy.json").str();
  run(1500, Syntax::Json, {Seed}, quotedWords(Seed), [&](const std::string &) {
    llvm::consumeError(readBaselineToReplace(Path, /*KeepsEntries=*/false).takeError());
    llvm::Expected<Baseline> Read = readBaseline(Path);
    if (!Read)
      return refusedWithPosition(Read.takeError());
    EXPECT_EQ(matchBaseline(*Read, {}, Released, {}).Spare.size(), Read->size());
    llvm::cantFail(writeBaseline(Copy, *Read));
    Baseline Again = llvm::cantFail(readBaseline(Copy));
    EXPECT_TRUE(std::ranges::is_permutation(Again, *Read));
    return true;
  });
}

TEST_F(Fuzz, NoLintComments) {
  // Spelt in pieces, since clang-tidy reads these words even in a string.
  const std::string Word = "NO"
                           "LINT";
  Texts Words = wordsOf("( ) , * rask-leak rask-* BEGIN END NEXTLINE");
  llvm::append_range(Words, Texts{Word, Word + "BEGIN", Word + "END", "\n", "\r"});
  Texts Seeds = {"a; // " + Word + "(rask-copy, rask-l*k)\r\nb;\n",
                 "// " + Word + "NEXTLINE(rask-leak)\nb;\nc;",
                 "// " + Word + "BEGIN(rask-*)\nb;\n// " + Word + "END(rask-*)\nc;\n"};
  run(10000, Syntax::Text, Seeds, Words, [&](const std::string &Input) {
    NoLintIndex Index(Input);
    bool Suppresses = false;
    for (size_t At = 0; At < Input.size(); ++At) {
      // Only a comment that starts before the end of this line can cover it.
      bool Covered = Index.suppress("rask-leak", At);
      EXPECT_TRUE(!Covered || Input.find(Word) < Input.find('\n', At)) << At;
      Suppresses |= Covered;
    }
    for (const NoLintIndex::Entry &Entry : Index.entries()) {
      EXPECT_EQ(Input.substr(Entry.Offset, Word.size()), Word);
      EXPECT_LE(Entry.Begin, Entry.End);
      EXPECT_TRUE(Entry.Paired || !Entry.Used);
    }
    return Suppresses;
  });
}

} // namespace
} // namespace rask
