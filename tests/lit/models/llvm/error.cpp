// RUN: %expect %s -- -idirafter $(llvm-config --includedir)
#include <llvm/Support/Error.h>
#include <llvm/Support/raw_ostream.h>
#include <vector>
using namespace llvm;

Error step();
Expected<int> compute();
bool logging();

Error propagated() { if (Error e = step()) return e; return Error::success(); }
void dropped() { (void)step(); } // expect: leak
bool tested_only() { if (Error e = step()) return false; return true; } // expect: leak
void consumed() { consumeError(step()); cantFail(step()); toString(step()); errorToBool(step()); }
void when_logging() { if (Error e = step()) { if (logging()) errs() << toString(std::move(e)); } } // expect: leak
void printed() { if (Error e = step()) errs() << e; } // expect: leak
void twice() { Error e = step(); consumeError(std::move(e)); consumeError(std::move(e)); } // expect: double-consume
Error overwritten() { Error e = step(); e = step(); return e; } // expect: leak
Error joined() { Error all = Error::success(); while (logging()) all = joinErrors(std::move(all), step()); return all; }
void handled() { handleAllErrors(step(), [](const ErrorInfoBase &) {}); }
void rest_dropped() { Error rest = handleErrors(step(), [](const StringError &) {}); } // expect: leak
void parameter(Error e) { if (!e) return; } // expect: leak
#define RETURN_IF(c) do { if (c) return Error::success(); } while (0)
Error hidden_return() { Error e = step(); RETURN_IF(logging()); return e; } // expect: leak

Expected<int> value() { auto n = compute(); if (!n) return n.takeError(); return *n + 1; }
Expected<long> converted() { return compute(); }
int failure_dropped() { auto n = compute(); if (!n) return 0; return *n; } // expect: leak
int never_tested() { auto n = compute(); return *n; } // expect: leak
void taken_and_dropped() { auto n = compute(); if (!n) (void)n.takeError(); } // expect: leak
Error taken_first() { auto n = compute(); if (Error e = n.takeError()) return e; outs() << *n; return Error::success(); }
Error second_lost() { auto a = compute(), b = compute(); if (!a) return a.takeError(); return b.takeError(); } // expect: leak
Error moved_into(int &n) { return compute().moveInto(n); }
void moved_into_dropped(int &n) { (void)compute().moveInto(n); } // expect: leak
void known_good() { Expected<int> n = 1; outs() << *n << cantFail(compute()); }
int reassigned() { auto n = compute(); if (!n) { consumeError(n.takeError()); n = 0; } return *n; }

struct Reader { Reader(Error &out) { ErrorAsOutParameter guard(&out); if (logging()) out = step(); } };
void fills(Error &out);
Error out_parameter() { Error e = Error::success(); Reader r(e); return e; }
void out_parameter_dropped() { Error e = Error::success(); fills(e); } // expect: leak
void swallow(Error &e) { consumeError(std::move(e)); }
void consumed_by_callee() { Error e = step(); swallow(e); }

// Storing it elsewhere hands it over.
struct Result { Error error; };
void stored(std::vector<Error> &all) { all.push_back(step()); auto job = [e = step()] {}; }
Result in_field() { Result r{step()}; return r; }
void field_dropped() { Result r{step()}; } // expect: leak

std::vector<int> members(Error &failure);
Expected<int> left_early() {
  Error failure = Error::success();
  for (int member : members(failure))
    if (member > 0) return member;
  if (failure) return std::move(failure);
  return 0;
}
void end_unchecked() { Error failure = Error::success(); for (int member : members(failure)) (void)member; } // expect: leak
Error untested_success() { Error e = Error::success(); e = step(); return e; } // expect: leak
Error tested_success() { Error e = Error::success(); (void)!!e; e = step(); return e; }
Error moved_from_is_success(bool drop) { Error e = step(); if (drop) consumeError(std::move(e)); return e; }
