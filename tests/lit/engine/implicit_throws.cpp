// RUN: %expect %s
// Exceptions from calls that are not written out.
#include <cstddef>
#include <cstdlib>
#include <utility>

struct [[rask::linear]] Lock { [[rask::consumes]] void unlock() noexcept; };
int risky() noexcept(false);
struct Commit { ~Commit() noexcept(false); };

void with_local() { Commit commit; }
void local(Lock l) { with_local(); l.unlock(); } // expect: leak-on-throw
void with_temporary() { Commit{}; }
void temporary(Lock l) { with_temporary(); l.unlock(); } // expect: leak-on-throw
void with_handler() { try { Commit commit; } catch (...) {} }
void handled(Lock l) { with_handler(); l.unlock(); }

struct Batch { Commit last; };
void with_member() { Batch batch; }
void member(Lock l) { with_member(); l.unlock(); } // expect: leak-on-throw
void deleted(Lock l, Commit *c) { delete c; l.unlock(); } // expect: leak-on-throw

struct Pooled { static void *operator new(std::size_t) noexcept(false); };
Pooled *with_new() { return new Pooled; }
void allocated(Lock l) { with_new(); l.unlock(); } // expect: leak-on-throw

struct Logs { int n; Logs() try : n(risky()) {} catch (...) {} };
void rethrown(Lock l) { Logs logs; l.unlock(); } // expect: leak-on-throw
struct Aborts { int n; Aborts() try : n(risky()) {} catch (...) { std::abort(); } };
void aborted(Lock l) { Aborts aborts; l.unlock(); }

void with_initialiser() { if constexpr (int n = risky(); true) (void)n; }
void initialiser(Lock l) { with_initialiser(); l.unlock(); } // expect: leak-on-throw
struct Cell { Cell() noexcept(false); Cell(int) noexcept; };
void with_filler() { Cell cells[3] = {1}; }
void filler(Lock l) { with_filler(); l.unlock(); } // expect: leak-on-throw

struct Row { template <std::size_t> int get() const noexcept(false); };
template <> struct std::tuple_size<Row> : std::integral_constant<std::size_t, 1> {};
template <> struct std::tuple_element<0, Row> { using type = int; };
int with_binding(Row row) { auto [n] = row; return n; }
void binding(Lock l) { with_binding({}); l.unlock(); } // expect: leak-on-throw
