// RUN: %expect %s
// RUN: %if llvm-22 %{ %expect %s -- -stdlib=libc++ -DSTANDARD %}
#include "resources.hpp"
#ifdef STANDARD
#include <expected>
using std::expected;
#else
#include <tl/expected.hpp>
using tl::expected;
#define transform_error map_error
#endif

struct [[rask::linear]] Failed { File file; };
expected<File, int> attempt();
expected<int, Failed> parse(File);
expected<int, int> measure(File);

void chained() { auto size = attempt().and_then(measure); }
void transformed() { auto f = attempt().transform(reopen); if (f) f->close(); }
void transformed_dropped() { auto f = attempt().transform(reopen); } // expect: leak
void only_borrowed() { auto n = attempt().transform([](const File &f) { return f.read(); }); } // expect: leak
void lent(expected<File, int> f) { auto n = f.transform([](File &g) { return g.read(); }); if (f) f->close(); }
void value_passes_through() { auto f = attempt().transform_error([](int code) { return long(code); }); if (f) f->close(); }
void error_consumed() { auto n = parse(create()).transform_error([](Failed e) { return move(e.file).into_size(); }); }
void error_passes_through() { auto n = parse(create()).transform([](int n) { return n + 1; }); } // expect: leak
void recovered() { auto f = attempt().or_else([](int) { return attempt(); }); if (f) f->close(); }
