// The text form of summaries: what is printed reads back as the same thing.

#include "summary/Summary.h"

#include <gtest/gtest.h>

#include <random>

namespace rask {
namespace {

using flow::Range;

Effect effect(llvm::StringRef Text) { return llvm::cantFail(parseEffect(Text)); }

template <class T> std::string problemOf(llvm::Expected<T> Parsed) {
  return llvm::toString(Parsed.takeError());
}

TEST(Syntax, PrintsEachKindOfEffectAsItWasWritten) {
  for (const char *Text :
       {"may_throw", "use $0 $1... this", "consume $0", "consume $2->log.stream FILE*(popen)",
        "trust $0 $1", "trust ::journal descriptor", "acquire $0.target.target descriptor",
        "acquire $0.1 descriptor", "set result->count 1..", "yield any", "yield !=-1..1",
        "copy result $0", "take result this.<>", "refer this.$0", "lose $0.* element stored",
        "use this.@target", "call $0 $1... -> result.value", "guard result $0 $1"})
    EXPECT_EQ(toString(effect(Text)), Text);
}

TEST(Syntax, PrintsOtherSpellingsInTheUsualWay) {
  EXPECT_EQ(toString(effect("  use\t$0   $1 ")), "use $0 $1");
  EXPECT_EQ(toString(effect("use $0.target.@fd")), "use $0->fd");
  EXPECT_EQ(toString(effect("yield 4..4")), "yield 4");
}

TEST(Syntax, AnArrowIsAFieldOfATarget) {
  EXPECT_EQ(effect("use $1->next->fd").Operands.at(0),
            AccessPath::argument(1).target().field("next").target().field("fd"));
  EXPECT_EQ(effect("use $0->target").Operands.at(0),
            AccessPath::argument(0).target().field("target"));
}

TEST(Syntax, TellsAHandleFromALastOperand) {
  EXPECT_EQ(effect("trust $0 descriptor").Handle, "descriptor");
  EXPECT_EQ(effect("trust $0 result").Operands.size(), 2U);
}

TEST(Syntax, RangesReadBack) {
  EXPECT_EQ(parseRange("any"), Range());
  for (Range Numbers :
       {Range::only(0), Range::only(-7), Range::only(Range::Min), Range::only(Range::Max),
        Range{-3, 9}, Range{Range::Min, -1}, Range{1024, Range::Max}}) {
    EXPECT_EQ(parseRange(toString(Numbers)), Numbers) << toString(Numbers);
    EXPECT_EQ(parseRange(toString(!Numbers)), !Numbers) << toString(!Numbers);
  }
}

TEST(Syntax, RefusesWhatIsNoRange) {
  for (const char *Text : {"", "..", "!=", "!=..", "!=any", "zero", "1.5", "1...3", "1..2..3",
                           "3..1", "0x10", " 1", "==0", "9223372036854775808"})
    EXPECT_EQ(parseRange(Text), std::nullopt) << Text;
}

TEST(Syntax, RefusesWhatIsNoOperand) {
  for (std::string Text : {"$", "$-1", "$x", "$99999999999", "$0.", "$0..", "$0->", "$0-fd",
                           "$0->*", "$0.@!", "$0.$", "::", "thistle", "results", "*$0", "$0[1]"})
    EXPECT_TRUE(problemOf(parseEffect("use " + Text)).starts_with("'" + Text + "' is not an op"))
        << Text;
}

TEST(Syntax, CountsOperands) {
  EXPECT_EQ(problemOf(parseEffect("use")), "'use' takes at least 1 operand, not 0");
  EXPECT_EQ(problemOf(parseEffect("may_throw $0")), "'may_throw' takes 0 operands, not 1");
  EXPECT_EQ(problemOf(parseEffect("consume $0 $1 $2")), "'consume' takes 1 operand, not 3");
  EXPECT_TRUE(problemOf(parseEffect("set $0")).starts_with("'set' takes an operand and one"));
  EXPECT_TRUE(problemOf(parseEffect("call $0 ->")).starts_with("'->' is not an operand"));
}

TEST(Syntax, PreconditionsReadBack) {
  const Precondition Need = llvm::cantFail(parsePrecondition("$1->flags&0x10", "!=0"));
  EXPECT_EQ(Need,
            (Precondition{AccessPath::argument(1).target().field("flags"), !Range::only(0), 16}));
  EXPECT_EQ(subjectOf(Need), "$1->flags & 16");
  EXPECT_EQ(llvm::cantFail(parsePrecondition(subjectOf(Need), toString(Need.In))), Need);
}

TEST(Syntax, SaysWhichHalfOfAPreconditionIsWrong) {
  EXPECT_EQ(problemOf(parsePrecondition("$0 & 0", "1")), "'0' is not a mask of bits");
  EXPECT_EQ(problemOf(parsePrecondition("$0 &", "1")), "'' is not a mask of bits");
  EXPECT_TRUE(problemOf(parsePrecondition("flag", "1")).starts_with("'flag' is not an operand"));
  EXPECT_TRUE(problemOf(parsePrecondition("$0", "set")).starts_with("'set' is not a number"));
}

TEST(Syntax, PrintsAnOutcomeOnOneLine) {
  Outcome One;
  EXPECT_EQ(toString(One), "returns");
  One.Result = {Range::Min, -1};
  One.Needs = {{AccessPath::argument(0), {3, Range::Max}},
               {AccessPath::argument(1), Range::only(0), 4}};
  One.Effects = {effect("consume $0 descriptor"), effect("set $2.target 0")};
  EXPECT_EQ(toString(One), "returns ..-1 when $0 is 3.. and $1 & 4 is 0: "
                           "consume $0 descriptor, set $2.target 0");
  EXPECT_EQ(toString(Outcome{Outcome::Exit::Throws}), "throws");
  EXPECT_EQ(toString(Outcome{Outcome::Exit::Never}), "never returns");
}

TEST(Syntax, RandomTextIsRefusedOrPrintsAsTextThatReadsBack) {
  const std::vector<std::string> Verbs = {"use ", "trust ", "consume ", "set ", "call ", "yield "};
  const std::vector<std::string> Pieces = {" ",  " $0", " this", " ::log", " -> ",    " 1",  "...",
                                           "..", ".",   "->",    "->fd",   ".target", ".0",  ".*",
                                           "fd", "!=",  "-",     "$",      "@",       "\xff"};
  size_t Accepted = 0;
  for (unsigned Seed = 0; Seed < 20000; ++Seed) {
    std::minstd_rand Random(Seed);
    std::string Text = Verbs[Random() % Verbs.size()];
    for (size_t Left = 1 + (Random() % 5); Left > 0; --Left)
      Text += Pieces[Random() % Pieces.size()];
    llvm::Expected<Effect> Parsed = parseEffect(Text);
    if (!Parsed) {
      EXPECT_NE(problemOf(std::move(Parsed)), "") << Text;
      continue;
    }
    ++Accepted;
    EXPECT_EQ(toString(effect(toString(*Parsed))), toString(*Parsed)) << Text;
  }
  EXPECT_GT(Accepted, 200U);
}

} // namespace
} // namespace rask
