#include "infer/Unread.h"

#include "calls/Search.h"

using namespace clang;

namespace rask {

UnreadUses::UnreadUses(const UnreadCode *Code, Contract &Rules, Inference &Inferred)
    : Code(Code), Rules(Rules), Inferred(Inferred) {
  if (Code)
    for (const FunctionDecl *Function : Code->Bodies)
      Bodies.insert(Function->getCanonicalDecl());
}

bool UnreadUses::isUnread(const FunctionDecl *Function) const {
  return Function && Bodies.contains(Function->getCanonicalDecl());
}

bool UnreadUses::areNamedBy(const Decl *Unit) {
  if (!Code)
    return false;
  auto AnyUnread = [&](const CallTargets &Targets) {
    return llvm::any_of(Targets, [&](const FunctionDecl *One) { return isUnread(One); });
  };
  auto Names = [&](const Stmt *S) {
    if (const auto *Name = dyn_cast<DeclRefExpr>(S))
      return isUnread(dyn_cast<FunctionDecl>(Name->getDecl()));
    if (const auto *Member = dyn_cast<MemberExpr>(S))
      return isUnread(dyn_cast<FunctionDecl>(Member->getMemberDecl()));
    const auto *Call = dyn_cast<CallExpr>(S);
    if (!Call || !Rules.InfersEffects)
      return false;
    if (const auto *Method = dyn_cast_or_null<CXXMethodDecl>(Call->getDirectCallee()))
      return Method->isVirtual() && AnyUnread(Rules.Targets.ofVirtual(Method, Call));
    return !Call->getDirectCallee() && AnyUnread(Rules.Targets.ofPointer(Call));
  };
  bool Found = false;
  forEachStatement(Unit, [&](const Stmt *S) {
    const auto *Default = dyn_cast<CXXDefaultArgExpr>(S);
    Found |= Default ? containsAny(Default->getExpr(), Names) : Names(S);
  });
  return Found;
}

bool UnreadUses::affectDirectly(const Decl *Unit) {
  auto IsUnread = [&](const FunctionDecl *One) { return isUnread(One); };
  const SharedSymbols::StandIn *Shared = Rules.Shared.find(Unit);
  if (Shared && Shared->IsExport)
    return llvm::any_of(Rules.Targets.contributedTo(Shared->Holder), IsUnread);
  const auto *Method = dyn_cast<CXXMethodDecl>(Shared ? Shared->Holder : Unit);
  bool IsDestructor = isa_and_nonnull<CXXDestructorDecl>(Method);
  if (Method && Method->isVirtual() &&
      Code->Overridden.contains(IsDestructor ? "~" + Method->getParent()->getNameAsString()
                                             : Method->getNameAsString()))
    return true;
  // A destructor may forget a field only if no other member can hand it out.
  if (IsDestructor && llvm::any_of(Method->getParent()->methods(), IsUnread))
    return true;
  return isUnread(dyn_cast<FunctionDecl>(Unit)) || areNamedBy(Unit);
}

bool UnreadUses::affect(const Decl *Unit) {
  if (!Code)
    return false;
  llvm::SetVector<const Decl *> Met;
  Met.insert(Unit);
  for (size_t At = 0; At < Met.size(); ++At) {
    if (Unaffected.contains(Met[At]))
      continue;
    if (affectDirectly(Met[At]))
      return true;
    const auto &Callees = Inferred.surveyOf(Met[At]).Callees;
    Met.insert(Callees.begin(), Callees.end());
  }
  Unaffected.insert(Met.begin(), Met.end());
  return false;
}

std::vector<std::pair<GraphNode, const FunctionDecl *>> UnreadUses::nodes() {
  std::vector<std::pair<GraphNode, const FunctionDecl *>> Nodes;
  if (!Code)
    return Nodes;
  Imports Boundary(Rules, /*Given=*/nullptr);
  for (const FunctionDecl *Function : Code->Bodies)
    if (Imports::isExported(Function))
      Nodes.push_back({{Boundary.symbolOf(Function), {}, {}}, Function});
  std::set<std::string> Symbols;
  for (const FunctionDecl *Callee : Code->Callees) {
    const auto *Method = dyn_cast<CXXMethodDecl>(Callee);
    bool IsVirtual = Method && Method->isVirtual();
    if (Callee->isTemplated()) {
      // Only an instance has a symbol, so the host is to look for the name in those of other units.
      const NamedDecl *Named = Callee;
      if (Method && !Method->getIdentifier())
        Named = Method->getParent();
      if (IsVirtual || !Callee->isDefined())
        Symbols.insert(UnreadSymbol + (Named->getIdentifier() ? Named->getName().str() : ""));
      continue;
    }
    if (const FunctionDecl *Own = programFunction(Callee); Own && !Own->isDefined())
      Symbols.insert(Boundary.symbolOf(Own));
    if (const FunctionDecl *Others = IsVirtual ? Rules.Shared.importOf(Method) : nullptr)
      Symbols.insert(Boundary.symbolOf(Others));
  }
  Nodes.push_back({{UnreadSymbol, {}, {Symbols.begin(), Symbols.end()}}, nullptr});
  return Nodes;
}

} // namespace rask
