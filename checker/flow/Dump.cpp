#include "flow/IR.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

namespace rask::flow {

static std::string describe(Range Numbers) {
  auto Bound = [](int64_t N) { return N == Range::Min || N == Range::Max ? "" : llvm::itostr(N); };
  return (Numbers.Outside ? "not " : "") + (Numbers.Lo == Numbers.Hi
                                                ? Bound(Numbers.Lo)
                                                : Bound(Numbers.Lo) + ".." + Bound(Numbers.Hi));
}

static std::string describe(const Cell &C, Mask Values) {
  static constexpr const char *States[] = {"live",     "empty",   "consumed", "absent",  "unowned",
                                           "returned", "misused", "silenced", "adopted", "lent",
                                           "removed",  "escaped", "used",     "null"};
  bool IsOwnership = C.Holds == Cell::Kind::Ownership;
  if (!IsOwnership && (Values & bit(63)))
    return "not " + describe(C, ~Values);
  llvm::SmallVector<std::string> Names;
  for (size_t I = 0; I < (IsOwnership ? std::size(States) : 63); ++I)
    if (Values & bit(I))
      Names.push_back(IsOwnership ? States[I] : llvm::utostr(I));
  return llvm::join(Names, "|");
}

static void dump(const Function &F, const Instr &I, llvm::function_ref<std::string(CellId)> NameOf,
                 llvm::raw_ostream &OS) {
  static constexpr const char *Names[] = {"set", "copy",   "assume", "map",     "check",
                                          "add", "report", "note",   "observe", "pending"};
  OS << "    " << Names[static_cast<size_t>(I.Code)];
  if (I.Cell != None) {
    const Cell &C = F.Cells[I.Cell];
    OS << ' ' << NameOf(I.Cell) << ", ";
    if (I.Code == Op::Copy)
      OS << NameOf(I.Source);
    else if (C.Holds == Cell::Kind::Number)
      OS << describe(I.Numbers);
    else if (I.Code == Op::Map)
      OS << describe(C, I.From) << " => " << describe(C, I.To);
    else
      OS << describe(C, I.Code == Op::Set ? I.To : I.From);
  }
  OS << '\n';
}

void dump(const Function &F, llvm::function_ref<std::string(CellId)> NameOf,
          llvm::raw_ostream &OS) {
  for (BlockId Id = 0; Id < F.Blocks.size(); ++Id) {
    OS << "  b" << Id << ":\n";
    for (const Instr &I : F.Blocks[Id].Instrs)
      if (I.Code != Op::Note)
        dump(F, I, NameOf, OS);
    llvm::ListSeparator Comma;
    OS << (F.Blocks[Id].Successors.empty() ? "    end" : "    -> ");
    for (BlockId Next : F.Blocks[Id].Successors)
      OS << Comma << 'b' << Next;
    OS << '\n';
  }
}

} // namespace rask::flow
