#include "hosts/cli/Encoding.h"

#include "hosts/cli/Frontend.h"
#include "support/Digest.h"

using llvm::StringRef;

namespace rask {
namespace {

// Each record lists its fields once, for both directions.
auto fields(Position &P) { return std::tie(P.File, P.Line, P.Column, P.Source); }
auto fields(ReportNote &N) { return std::tie(N.IsStep, N.At, N.Message); }
auto fields(Edit &E) { return std::tie(E.Begin, E.End, E.Offset, E.Length, E.Text); }
auto fields(Identity &I) { return std::tie(I.Fingerprint, I.Context, I.Shape); }
auto fields(Report &R) {
  return std::tie(R.Id, R.At, R.Message, R.Notes, R.Fix, R.Function, R.Variable, R.Type, R.Key);
}
auto fields(Input &I) { return std::tie(I.Asked, I.Path, I.Answer); }
auto fields(NoLintReport &N) { return std::tie(N.At, N.Pattern, N.Used, N.Paired); }
auto fields(Vote &V) { return std::tie(V.Symbol, V.On, V.Says, V.GoesOn, V.Stops); }
auto fields(GraphNode &N) {
  return std::tie(N.Symbol, N.Callees, N.Imports, N.TouchesGradual, N.TouchesHandles, N.Votes);
}
auto fields(ExportedSummary &S) {
  return std::tie(S.Symbol, S.Text, S.Meaning, S.TouchesHandles, S.Basis, S.Revision);
}
auto fields(UnitResult &R) {
  return std::tie(R.Failure, R.Errors, R.Reports, R.Trusted, R.NoLints, R.MatchedModelEntries,
                  R.UserFiles, R.Inputs, R.MetLinearType, R.Basis, R.Graph, R.Exports);
}
auto fields(Inclusion &I) { return std::tie(I.From, I.Name); }
auto fields(Placement &P) { return std::tie(P.Key, P.UserTokensBefore); }
auto fields(OutlineFile &F) {
  return std::tie(F.At, F.IsSystem, F.IsPinned, F.Tokens, F.Includer, F.Includes, F.Barriers,
                  F.Alone);
}
auto fields(Outline &O) {
  return std::tie(O.IsUsable, O.Files, O.EndOfForced, O.Barriers, O.HeaderMacros, O.Fingerprint,
                  O.Declarations, O.Meaning, O.Tokens, O.MentionsRask, O.UserFiles, O.Inputs);
}
auto fields(InferenceRequest &R) { return std::tie(R.Imports, R.Symbols, R.IsOptimistic); }
auto fields(ProgramTask &T) { return std::tie(T.IsFirst, T.Checks, T.Imports, T.Requests); }
auto fields(Request &R) {
  return std::tie(R.Asks, R.Unit, R.Headers, R.OwnMacros, R.Instantiates, R.Fingerprint,
                  R.Declarations, R.Written, R.SkipsCases, R.HasTask, R.Task);
}
auto fields(Reply &R) { return std::tie(R.Result, R.PrivateBytes, R.SkippedCases); }
template <class A, class B> auto fields(std::pair<A, B> &P) { return std::tie(P.first, P.second); }

struct Writer {
  std::string Bytes;

  void number(uint32_t &Value) {
    Bytes.resize(Bytes.size() + sizeof Value);
    llvm::support::endian::write32le(&Bytes[Bytes.size() - sizeof Value], Value);
  }
  void text(std::string &Text) { Bytes += Text; }
  template <class Sequence> void length(Sequence &Items) {
    uint32_t Size = Items.size();
    number(Size);
  }
};

struct Reader {
  StringRef Bytes;
  bool Overran = false;

  void number(uint32_t &Value) {
    Overran |= Bytes.size() < sizeof Value;
    Value = Overran ? 0 : llvm::support::endian::read32le(Bytes.data());
    Bytes = Bytes.substr(sizeof Value);
  }
  void text(std::string &Text) {
    Text = Bytes.take_front(Text.size());
    Bytes = Bytes.substr(Text.size());
  }
  template <class Sequence> void length(Sequence &Items) {
    uint32_t Size = 0;
    number(Size);
    Overran |= Size > Bytes.size();
    Items.resize(Overran ? 0 : Size);
  }
};

template <class Stream, class T> void transfer(Stream &Through, T &Value) {
  if constexpr (std::is_same_v<T, uint64_t>) {
    uint32_t High = Value >> 32, Low = Value;
    Through.number(High);
    Through.number(Low);
    Value = uint64_t{High} << 32 | Low;
  } else if constexpr (std::is_same_v<T, ImportedSummaries>) {
    std::vector<std::pair<std::string, typename T::mapped_type>> Items(Value.begin(), Value.end());
    transfer(Through, Items);
    if (Value.empty())
      Value.insert(Items.begin(), Items.end());
  } else if constexpr (std::is_scalar_v<T>) {
    auto Number = static_cast<uint32_t>(Value);
    Through.number(Number);
    Value = static_cast<T>(Number);
  } else if constexpr (std::is_same_v<T, std::string>) {
    Through.length(Value);
    Through.text(Value);
  } else if constexpr (requires { Value.begin(); }) {
    Through.length(Value);
    for (auto &Item : Value)
      transfer(Through, Item);
  } else {
    std::apply([&](auto &...Field) { (transfer(Through, Field), ...); }, fields(Value));
  }
}

} // namespace

template <class Record> std::string encode(Record Value) {
  Writer Out;
  transfer(Out, Value);
  return digest(Out.Bytes) + "\n" + Out.Bytes;
}

template <class Record> std::optional<Record> decode(StringRef Bytes) {
  auto [Checksum, Body] = Bytes.split('\n');
  if (Checksum != digest(Body))
    return std::nullopt;
  Reader In{Body};
  Record Value;
  transfer(In, Value);
  if (In.Overran || !In.Bytes.empty())
    return std::nullopt;
  return Value;
}

template std::string encode(UnitResult);
template std::optional<UnitResult> decode(StringRef);
template std::string encode(Outline);
template std::optional<Outline> decode(StringRef);
template std::string encode(Request);
template std::optional<Request> decode(StringRef);
template std::string encode(Reply);
template std::optional<Reply> decode(StringRef);

} // namespace rask
