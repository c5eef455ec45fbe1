// What an unmarked function whose body is out of sight is taken to do, under the gradual
// discipline.
//
//   int write_all(int fd, const char *text);     borrows: it has nowhere to keep `fd`
//   int watch(struct loop *loop, int fd);        may keep it, unless this caller closes it later
//   struct conn *conn_new(int fd);               the same
#pragma once

#include "calls/Callees.h"

namespace rask {

class Defaults {
public:
  Defaults(const CallSite &Site, Contract &Rules, std::vector<Effect> &Effects);

  void describeObject();
  void describeArgument(unsigned Index);
  /// What happens to a linear value that is passed, leaving plain memory aside.
  void describeValue(unsigned Index);
  /// What it may do to state that it is not handed, and what it returns.
  void describeSideEffects();
  void describeResult();
  /// The numbers that it can return.
  flow::Range results() const;

private:
  void add(Effect::Verb Does, const AccessPath &Path, std::string Handle = "");
  void describeScalar(unsigned Index, clang::QualType Type);
  /// Whether the signature says that the argument is there to be kept.
  bool isKept(unsigned Index) const;
  bool isBuffer(unsigned Index) const;
  bool boundsRange(unsigned Index) const;
  bool onlyChecksType() const;
  bool makesStringOf(unsigned Index) const;
  bool isQuery() const;
  bool takesCallback() const;
  bool returnsStoredPointer() const;
  bool returnsOwner() const;
  /// Whether it is also handed one of the program's objects, in which to keep the argument.
  bool hasPlaceToKeep(unsigned Index) const;
  bool mayLibraryKeep(unsigned Index) const;
  bool mayLibraryKeepNumber(unsigned Index) const;
  bool mayKeepLibraryObject(unsigned Index) const;
  bool isLastPointer(unsigned Index) const;
  bool followsConvention() const;
  bool isOwnRecord(clang::QualType Type) const;

  const CallSite &Site;
  Contract &Rules;
  std::vector<Effect> &Effects;
  const clang::CXXMethodDecl *Method;
  bool IsLibrary;
};

} // namespace rask
