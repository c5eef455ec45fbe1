#include "hosts/cli/Encoding.h"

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
auto fields(GraphNode &N) {
  return std::tie(N.Symbol, N.Callees, N.Imports, N.TouchesGradual, N.TouchesHandles);
}
auto fields(ExportedSummary &S) {
  return std::tie(S.Symbol, S.Text, S.Meaning, S.TouchesHandles, S.Basis);
}
auto fields(UnitResult &R) {
  return std::tie(R.Failure, R.Errors, R.Reports, R.Trusted, R.NoLints, R.MatchedModelEntries,
                  R.UserFiles, R.Inputs, R.MetLinearType, R.Basis, R.Graph, R.Exports);
}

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
  if constexpr (std::is_scalar_v<T>) {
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

std::string encode(UnitResult Result) {
  Writer Out;
  transfer(Out, Result);
  return digest(Out.Bytes) + "\n" + Out.Bytes;
}

std::optional<UnitResult> decode(StringRef Bytes) {
  auto [Checksum, Body] = Bytes.split('\n');
  if (Checksum != digest(Body))
    return std::nullopt;
  Reader In{Body};
  UnitResult Result;
  transfer(In, Result);
  if (In.Overran || !In.Bytes.empty())
    return std::nullopt;
  return Result;
}

} // namespace rask
