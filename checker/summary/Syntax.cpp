// The text form of effects and outcomes, in both directions.

#include "summary/Summary.h"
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
  enum { Nothing, Handle, Arrow, Number } Tail = Nothing;
  bool MayRelease = false, IsInside = false, Grows = false;
};

} // namespace

constexpr unsigned Many = 16;
constexpr Grammar Verbs[] = {
    {"consume", Verb::Consume, 1, 1, Grammar::Handle},
    {"adopt", Verb::Adopt, 1, 1, Grammar::Handle},
    {"use", Verb::Use, 1, Many},
    {"ignore", Verb::Ignore, 1, Many},
    {"trust", Verb::Trust, 1, Many, Grammar::Handle},
    {"may_consume", Verb::Trust, 1, Many, Grammar::Handle, /*MayRelease=*/true},
    {"trust_all", Verb::TrustAll, 0, 0, Grammar::Handle},
    {"lend", Verb::Lend, 1, Many},
    {"expose", Verb::Expose, 1, Many},
    {"reveal", Verb::Reveal, 1, Many},
    {"settle", Verb::Settle, 1, 1},
    {"refill", Verb::Refill, 1, 1},
    {"reopen", Verb::Reopen, 1, 1},
    {"receive", Verb::Receive, 1, 1, Grammar::Handle},
    {"grow", Verb::Receive, 1, 1, Grammar::Handle, /*MayRelease=*/false, /*IsInside=*/false,
     /*Grows=*/true},
    {"set", Verb::Set, 1, 1, Grammar::Number},
    {"copy", Verb::Copy, 2, 2},
    {"point", Verb::Copy, 2, 2, Grammar::Nothing, /*MayRelease=*/false, /*IsInside=*/true},
    {"may_throw", Verb::MayThrow, 0, 0},
    {"run_library", Verb::RunLibrary, 0, 0},
    {"run_query", Verb::RunQuery, 0, 0},
    {"run_unseen", Verb::RunUnseen, 0, 0},
    {"lose", Verb::Lose, 1, Many},
    {"drop", Verb::Drop, 1, 1},
    {"acquire", Verb::Acquire, 1, 1, Grammar::Handle},
    {"try_acquire", Verb::TryAcquire, 1, 1, Grammar::Handle},
    {"clear", Verb::Clear, 1, 1, Grammar::Handle},
    {"discharge", Verb::Discharge, 1, 1},
    {"yield", Verb::Yield, 0, 0, Grammar::Number},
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
    {"defer", Verb::Defer, 1, 1, Grammar::Number},
    {"guard", Verb::Guard, 2, 3},
    {"dismiss", Verb::Dismiss, 1, 2},
    {"run", Verb::Run, 1, 1},
    {"on_error", Verb::OnError, 2, 2},
};

static llvm::Error fail(const llvm::Twine &Cause) { return llvm::createStringError(Cause); }

static bool isName(llvm::StringRef Text) {
  return !Text.empty() && llvm::all_of(Text, [](char C) { return llvm::isAlnum(C) || C == '_'; });
}

static std::optional<AccessPath::Step> parseStep(llvm::StringRef Text) {
  using Kind = AccessPath::Step::Kind;
  unsigned Index = 0;
  if (Text == "<>")
    return {{Kind::TemplateArgument, "", 0}};
  if (Text == "target")
    return {{Kind::Target}};
  if (Text.consume_front("@"))
    return Text.empty() || isName(Text) ? std::optional(AccessPath::Step{Kind::Field, Text.str()})
                                        : std::nullopt;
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

static llvm::Expected<AccessPath> parsePath(llvm::StringRef Whole) {
  using Root = AccessPath::Root;
  AccessPath Path;
  llvm::StringRef Text = Whole;
  bool Valid = true;
  auto TakeWord = [&] {
    llvm::StringRef Word = Text.take_until([](char C) { return C == '.' || C == '-'; });
    Text = Text.drop_front(Word.size());
    return Word;
  };
  if (Text.consume_front("::"))
    Valid = !(Path = {Root::Global, 0, TakeWord().str()}).Name.empty();
  else if (Text.consume_front("this"))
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
  while (Valid && (Text.starts_with(".") || Text.starts_with("->"))) {
    if (Text.consume_front("->")) {
      llvm::StringRef Field = TakeWord();
      Valid = isName(Field);
      Path = Path.target().field(Field);
      continue;
    }
    Text = Text.drop_front();
    std::optional<AccessPath::Step> Step = parseStep(TakeWord());
    Valid = Step.has_value();
    if (Step)
      Path.Steps.push_back(*Step);
  }
  if (!Valid || !Text.empty())
    return fail("'" + Whole +
                "' is not an operand; write 'this', 'result', '$0' or '$0...', "
                "followed by any '.part' or '->field'");
  return Path;
}

std::optional<flow::Range> parseRange(llvm::StringRef Text) {
  if (Text == "any")
    return flow::Range();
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
  Result.MayRelease = Rule->MayRelease;
  Result.IsInside = Rule->IsInside;
  Result.Grows = Rule->Grows;
  llvm::ArrayRef<llvm::StringRef> Rest = llvm::ArrayRef(Words).drop_front();
  if (Rule->Tail == Grammar::Number) {
    std::optional<flow::Range> Numbers =
        Rest.size() == Rule->Most + 1 ? parseRange(Rest.back()) : std::nullopt;
    if (!Numbers)
      return fail("'" + Rule->Word + "' takes " + (Rule->Most ? "an operand and " : "") +
                  "one number or range, such as 0, !=0, 1..9 or ..-1");
    Result.Number = *Numbers;
    Rest = Rest.drop_back();
  } else if (Rule->Tail == Grammar::Handle && Rule->Most == 0) {
    if (Rest.size() != 1)
      return fail("'" + Rule->Word + "' takes the name of one handle type");
    Result.Handle = std::exchange(Rest, {}).front().str();
  } else if (Rule->Tail == Grammar::Handle && Rest.size() == 2 &&
             (Rule->Most == 1 || llvm::errorToBool(parsePath(Rest.back()).takeError()))) {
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

llvm::Expected<Precondition> parsePrecondition(llvm::StringRef Subject, llvm::StringRef Numbers) {
  auto [Path, Bits] = Subject.split('&');
  Precondition Need;
  if (llvm::Error Problem = parsePath(Path.trim()).moveInto(Need.Of))
    return Problem;
  if (Subject.contains('&') && (Bits.trim().getAsInteger(0, Need.Bits) || Need.Bits == 0))
    return fail("'" + Bits.trim() + "' is not a mask of bits");
  std::optional<flow::Range> In = parseRange(Numbers);
  if (!In)
    return fail("'" + Numbers + "' is not a number or range, such as 0, !=0, 1..9 or ..-1");
  Need.In = *In;
  return Need;
}

static std::string toString(const AccessPath::Step &Step) {
  using Kind = AccessPath::Step::Kind;
  switch (Step.By) {
  case Kind::Name:
    return Step.Name;
  case Kind::Field:
    return (Step.Name.empty() || Step.Name == "target" || Step.Name == "last" ? "@" : "") +
           Step.Name;
  case Kind::Index:
    return llvm::utostr(Step.Index);
  case Kind::TemplateArgument:
    return "<>";
  case Kind::ArgumentValue:
    return "$" + llvm::utostr(Step.Index);
  case Kind::Each:
    return "*";
  case Kind::Target:
    return "target";
  }
  llvm_unreachable("unknown step");
}

std::string toString(const AccessPath &Path) {
  using Kind = AccessPath::Step::Kind;
  std::string Argument = "$" + llvm::utostr(Path.Index);
  // In the order of AccessPath::Root.
  const std::string Roots[] = {"this",    "result", Argument,        Argument + "...",
                               "element", "stored", "::" + Path.Name};
  std::string Text = Roots[size_t(Path.From)];
  for (size_t I = 0; I < Path.Steps.size(); ++I) {
    bool IsArrow = Path.Steps[I].By == Kind::Target && I + 1 < Path.Steps.size() &&
                   Path.Steps[I + 1].By == Kind::Field && !Path.Steps[I + 1].Name.empty();
    Text += IsArrow ? "->" + Path.Steps[++I].Name : "." + toString(Path.Steps[I]);
  }
  return Text;
}

std::string toString(flow::Range Numbers) {
  auto Bound = [](int64_t N) {
    return N == flow::Range::Min || N == flow::Range::Max ? "" : llvm::itostr(N);
  };
  if (Numbers == flow::Range())
    return "any";
  return (Numbers.Outside ? "!=" : "") + (Numbers.Lo == Numbers.Hi
                                              ? llvm::itostr(Numbers.Lo)
                                              : Bound(Numbers.Lo) + ".." + Bound(Numbers.Hi));
}

std::string toString(const Effect &E) {
  const auto *Rule = llvm::find_if(Verbs, [&](const Grammar &G) {
    return G.Does == E.Does && G.MayRelease == E.MayRelease && G.IsInside == E.IsInside &&
           G.Grows == E.Grows;
  });
  assert(Rule != std::end(Verbs) && "a branch has no one-line form");
  std::string Text = Rule->Word.str();
  for (const AccessPath &Path : E.Operands)
    Text += " " + toString(Path);
  if (Rule->Tail == Grammar::Number)
    Text += " " + toString(E.Number);
  if (!E.Handle.empty())
    Text += " " + E.Handle;
  return E.Into ? Text + " -> " + toString(*E.Into) : Text;
}

std::string subjectOf(const Precondition &Need) {
  return toString(Need.Of) + (Need.Bits ? " & " + llvm::itostr(Need.Bits) : "");
}

std::string toString(const Outcome &One) {
  std::string Text = One.Way == Outcome::Exit::Returns  ? "returns"
                     : One.Way == Outcome::Exit::Throws ? "throws"
                                                        : "never returns";
  if (One.Result != flow::Range())
    Text += " " + toString(One.Result);
  for (const Precondition &Need : One.Needs)
    Text += (&Need == One.Needs.data() ? " when " : " and ") + subjectOf(Need) + " is " +
            toString(Need.In);
  for (const Effect &E : One.Effects)
    Text += (&E == One.Effects.data() ? ": " : ", ") + toString(E);
  return Text;
}

} // namespace rask
