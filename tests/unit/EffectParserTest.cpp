#include "summary/Model.h"

#include <gtest/gtest.h>

namespace rask {
namespace {

std::string problemWith(llvm::StringRef Text) {
  return llvm::toString(parseEffect(Text).takeError());
}

TEST(EffectParser, ReadsOperandsStepsAndTheTarget) {
  Effect E = llvm::cantFail(parseEffect("call $0 $1....* -> result.value"));
  EXPECT_EQ(E.Does, Effect::Verb::Call);
  ASSERT_EQ(E.Operands.size(), 2U);
  EXPECT_EQ(E.Operands[1].From, AccessPath::Root::Arguments);
  EXPECT_EQ(E.Operands[1].Index, 1U);
  EXPECT_EQ(E.Operands[1].Steps.at(0).By, AccessPath::Step::Kind::Each);
  ASSERT_TRUE(E.Into);
  EXPECT_EQ(E.Into->Steps.at(0).Name, "value");
}

TEST(EffectParser, ReadsRanges) {
  flow::Range Negative = llvm::cantFail(parseEffect("yield ..-1")).Number;
  EXPECT_TRUE(Negative.contains(-7));
  EXPECT_FALSE(Negative.contains(0));
  flow::Range NonZero = llvm::cantFail(parseEffect("yield !=0")).Number;
  EXPECT_TRUE(NonZero.contains(5));
  EXPECT_FALSE(NonZero.contains(0));
}

TEST(EffectParser, SaysWhatIsWrong) {
  EXPECT_EQ(problemWith(" "), "the effect is empty");
  EXPECT_EQ(problemWith("consum $0"), "unknown effect 'consum'; did you mean 'consume'?");
  EXPECT_EQ(problemWith("swap $0"), "'swap' takes 2 operands, not 1");
  EXPECT_TRUE(problemWith("use that").starts_with("'that' is not an operand"));
  EXPECT_TRUE(problemWith("yield 9..1").starts_with("'yield' takes one number or range"));
}

} // namespace
} // namespace rask
