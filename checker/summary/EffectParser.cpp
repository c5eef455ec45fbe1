#include "summary/Model.h"
#include "support/Spelling.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"

namespace rask {
namespace {

using Verb = Effect::Verb;

struct Grammar {
  llvm::StringLiteral Word;
  Verb Does;
  unsigned Fewest, Most;
  enum { Nothing, Handle, Arrow } Tail = Nothing;
};

} // namespace

constexpr unsigned Many = 16;
constexpr Grammar Verbs[] = {
    {"consume", Verb::Consume, 1, 1, Grammar::Handle},
    {"adopt", Verb::Adopt, 1, 1, Grammar::Handle},
    {"use", Verb::Use, 1, Many},
    {"ignore", Verb::Ignore, 1, Many},
    {"trust", Verb::Trust, 1, Many},
    {"lose", Verb::Lose, 1, Many},
    {"drop", Verb::Drop, 1, 1},
    {"acquire", Verb::Acquire, 1, 1, Grammar::Handle},
    {"try_acquire", Verb::TryAcquire, 1, 1, Grammar::Handle},
    {"clear", Verb::Clear, 1, 1, Grammar::Handle},
    {"discharge", Verb::Discharge, 1, 1},
    {"yield", Verb::Yield, 0, 0},
    {"test", Verb::Test, 1, 1},
    {"index", Verb::Index, 1, 1},
    {"count", Verb::Count, 1, 1},
    {"observe", Verb::Observe, 1, 1},
    {"refer", Verb::Refer, 1, 1},
    {"release", Verb::Release, 1, 1},
    {"equal", Verb::Equal, 2, 2},
    {"differ", Verb::Differ, 2, 2},
    {"less", Verb::Less, 2, 2},
    {"at_most", Verb::AtMost, 2, 2},
    {"truth", Verb::Truth, 1, 1},
    {"tie", Verb::Tie, 1, Many},
    {"require", Verb::Require, 1, 1},
    {"construct", Verb::Construct, 1, Many},
    {"assign", Verb::Assign, 1, Many},
    {"take", Verb::Take, 2, 2},
    {"swap", Verb::Swap, 2, 2},
    {"call", Verb::Call, 1, Many, Grammar::Arrow},
    {"repeat", Verb::Repeat, 1, Many, Grammar::Arrow},
    {"spawn", Verb::Spawn, 1, Many, Grammar::Arrow},
    {"visit", Verb::Visit, 2, Many, Grammar::Arrow},
    {"guard", Verb::Guard, 2, 3},
    {"dismiss", Verb::Dismiss, 1, 2},
    {"run", Verb::Run, 1, 1},
    {"on_error", Verb::OnError, 2, 2},
};

static llvm::Error fail(const llvm::Twine &Cause) { return llvm::createStringError(Cause); }

static bool isName(llvm::StringRef Text) {
  return !Text.empty() && llvm::all_of(Text, [](char C) { return llvm::isAlnum(C) || C == '_'; });
}

static std::optional<EffectPath::Step> parseStep(llvm::StringRef Text) {
  using Kind = EffectPath::Step::Kind;
  unsigned Index = 0;
  if (Text == "<>")
    return {{Kind::TemplateArgument, "", 0}};
  if (Text == "*")
    return {{Kind::Each, "", 0}};
  if (!Text.getAsInteger(10, Index))
    return {{Kind::Index, "", Index}};
  if (isName(Text))
    return {{Kind::Name, Text.str(), 0}};
  if (Text.consume_front("$") && !Text.getAsInteger(10, Index))
    return {{Kind::ArgumentValue, "", Index}};
  return std::nullopt;
}

static llvm::Expected<EffectPath> parsePath(llvm::StringRef Whole) {
  using Root = EffectPath::Root;
  EffectPath Path;
  llvm::StringRef Text = Whole;
  bool Valid = true;
  if (Text.consume_front("this"))
    Path.From = Root::This;
  else if (Text.consume_front("result"))
    Path.From = Root::Result;
  else if (Text.consume_front("element"))
    Path.From = Root::Element;
  else if (Text.consume_front("stored"))
    Path.From = Root::Stored;
  else if (Text.consume_front("$") && !Text.consumeInteger(10, Path.Index))
    Path.From = Text.consume_front("...") ? Root::Arguments : Root::Argument;
  else
    Valid = false;
  while (Valid && Text.consume_front(".")) {
    llvm::StringRef Name = Text.take_until([](char C) { return C == '.'; });
    Text = Text.drop_front(Name.size());
    std::optional<EffectPath::Step> Step = parseStep(Name);
    Valid = Step.has_value();
    if (Step)
      Path.Steps.push_back(*Step);
  }
  if (!Valid || !Text.empty())
    return fail("'" + Whole +
                "' is not an operand; write 'this', 'result', '$0' or '$0...', "
                "followed by any '.part'");
  return Path;
}

static std::optional<flow::Range> parseNumber(llvm::StringRef Text) {
  bool Outside = Text.consume_front("!=");
  auto [Lo, Hi] = Text.split("..");
  flow::Range Numbers{flow::Range::Min, flow::Range::Max, Outside};
  if (!Text.contains(".."))
    Hi = Lo;
  if ((Lo.empty() && Hi.empty()) || (!Lo.empty() && Lo.getAsInteger(10, Numbers.Lo)) ||
      (!Hi.empty() && Hi.getAsInteger(10, Numbers.Hi)) || Numbers.Lo > Numbers.Hi)
    return std::nullopt;
  return Numbers;
}

llvm::Expected<Effect> parseEffect(llvm::StringRef Text) {
  llvm::SmallVector<llvm::StringRef> Words;
  llvm::SplitString(Text, Words);
  if (Words.empty())
    return fail("the effect is empty");
  const auto *Rule = llvm::find_if(Verbs, [&](const Grammar &G) { return G.Word == Words[0]; });
  if (Rule == std::end(Verbs)) {
    llvm::SmallVector<llvm::StringRef, 32> Known;
    for (const Grammar &G : Verbs)
      Known.push_back(G.Word);
    return fail(unknownName("effect", Words[0], Known));
  }

  Effect Result;
  Result.Does = Rule->Does;
  llvm::ArrayRef<llvm::StringRef> Rest = llvm::ArrayRef(Words).drop_front();
  if (Rule->Does == Verb::Yield) {
    std::optional<flow::Range> Numbers = Rest.size() == 1 ? parseNumber(Rest[0]) : std::nullopt;
    if (!Numbers)
      return fail("'yield' takes one number or range, such as 0, !=0, 1..9 or ..-1");
    Result.Number = *Numbers;
    return Result;
  }
  if (Rule->Tail == Grammar::Handle && Rest.size() == 2) {
    Result.Handle = Rest.back().str();
    Rest = Rest.drop_back();
  } else if (Rule->Tail == Grammar::Arrow && Rest.size() > 2 && Rest[Rest.size() - 2] == "->") {
    if (llvm::Error Problem = parsePath(Rest.back()).moveInto(Result.Into))
      return Problem;
    Rest = Rest.drop_back(2);
  }
  if (Rest.size() < Rule->Fewest || Rest.size() > Rule->Most)
    return fail("'" + Rule->Word + "' takes " + (Rule->Most > Rule->Fewest ? "at least " : "") +
                llvm::Twine(Rule->Fewest) + (Rule->Fewest == 1 ? " operand" : " operands") +
                ", not " + llvm::Twine(Rest.size()));
  for (llvm::StringRef Word : Rest)
    if (llvm::Error Problem = parsePath(Word).moveInto(Result.Operands.emplace_back()))
      return Problem;
  return Result;
}

} // namespace rask
