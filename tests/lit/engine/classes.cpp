// RUN: %expect %s
#include "resources.hpp"
#include <memory>
#include <optional>

struct [[rask::linear]] Pair { File in, out; int code; };
Pair make_pair_of_files();
void take_pair(Pair);
int both(Pair p) { p.in.close(); p.out.close(); return p.code; }
void one(Pair p) { p.in.close(); } // expect: leak
void part_then_whole(Pair p) { p.in.close(); take_pair(move(p)); } // expect: double-consume
void whole_then_part(Pair p) { take_pair(move(p)); p.in.read(); } // expect: use-after-consume
void refill(Pair p) { p.in.close(); p.in = create(); take_pair(move(p)); }
void built(File a) { Pair p{.in = move(a), .out = create(), .code = 0}; take_pair(move(p)); }
void bound() { auto [in, out, code] = make_pair_of_files(); in.close(); out.close(); }
void bound_by_reference(Pair p) { auto &[in, out, code] = p; in.close(); p.out.close(); }
void bound_one(Pair p) { auto [in, out, code] = move(p); out.close(); } // expect: leak
void part_of_temporary() { make_pair_of_files().in.close(); } // expect: leak
void borrowed_part(Pair &p) { p.in.close(); } // expect: consume-borrowed

void array() { File a[2] = {create(), create()}; a[0].close(); a[1].close(); }
void array_one() { File a[2] = {create(), create()}; a[0].close(); } // expect: leak
void array_range() { File a[] = {create(), create()}; for (File &f : a) f.close(); }
void array_counted() { File a[] = {create(), create()}; for (int i = 0; i < 2; ++i) a[i].close(); }
void array_short() { File a[] = {create(), create()}; for (int i = 1; i < 2; ++i) a[i].close(); } // expect: leak
void array_unknown() { File a[] = {create(), create()}; a[roll()].read(); a[roll()].close(); } // expect: incomplete
void array_walked() { File a[] = {create(), create()}; for (File *p = a; p != a + 2; ++p) p->read(); auto &[x, y] = a; x.close(); y.close(); }

class [[rask::linear]] Pipe {
  File in, out;
  int mode = 0;
  int get_mode() const { return mode; }
public:
  Pipe(File a, File b) : in(move(a)), out(move(b)) {}
  Pipe(File a) : in(move(a)), out("b") { risky(); } // expect: leak-on-throw, leak-on-throw
  Pipe(File a, int) : in("a"), out("b") {} // expect: leak
  Pipe(Pipe &&o) : in(move(o.in)), out(move(o.out)), mode(o.mode) {}
  Pipe &operator=(Pipe &&o) { if (this != &o) { in = move(o.in); out = move(o.out); } return *this; }
  ~Pipe() {}
  [[rask::consumes]] void close() { in.close(); out.close(); mode = 0; }
  [[rask::consumes]] void half() { in.close(); } // expect: leak
  [[rask::consumes]] void delegate() { close(); }
  File into_input() && { out.close(); return move(in); }
  void sneaky() { close(); } // expect: consume-borrowed
  void rotate() { out.close(); get_mode(); out = create(); }
  void explicit_object(this Pipe self) { self.in.close(); } // expect: leak
};
void pipe_closed() { Pipe p(create(), create()); p.close(); }
void pipe_explicit(Pipe p) { move(p).explicit_object(); }

struct Logged : File { using File::File; int lines; [[rask::consumes]] void done() { close(); } [[rask::consumes]] void skip() {} }; // expect: leak
void derived_dropped() { Logged l("a"); } // expect: leak
void derived_as_base() { Logged l("a"); File &f = l; f.close(); }
struct Teed : File { File copy; };
void derived_field(Teed t) { t.close(); } // expect: leak
struct [[rask::linear]] Stream { [[rask::consumes]] virtual void end() = 0; virtual ~Stream(); };
struct FileStream : Stream { File f{"a"}; [[rask::consumes]] void end() override { f.close(); } };
void virtual_end() { FileStream s; Stream &b = s; b.end(); }
void virtual_boxed() { std::unique_ptr<Stream> s = std::make_unique<FileStream>(); s->end(); }
struct [[rask::linear]] Lazy { Socket socket; std::optional<File> log; };
void default_members() { Lazy a; Lazy b{}; }
struct [[rask::linear]] Node { File file; std::unique_ptr<Node> next; };
void take_node(Node);
void recursive(Node n) { n.file.close(); if (n.next) take_node(move(*n.next)); }
struct [[rask::linear]] Builder { Builder &&with(int) && { return move(*this); } File build() &&; };
void builder() { Builder().with(1).with(2).build().close(); }
void builder_unfinished() { Builder().with(1); } // expect: leak

// RAII owners.
class Owner { File file = create(); public: ~Owner() { file.close(); } void reset() { file.close(); file = create(); } };
void owner() { Owner o; o.reset(); auto boxed = std::make_unique<Owner>(); }
class Careless { File file; public: ~Careless() {} }; // expect: leak
class Movable {
  std::optional<File> file;
public:
  explicit Movable(File f) : file(move(f)) {}
  Movable(Movable &&o) : file(std::exchange(o.file, std::nullopt)) {}
  Movable(Movable &&o, int) : file(move(o.file)) {} // expect: consume-borrowed
  Movable &operator=(Movable &&o) { std::swap(file, o.file); return *this; }
  ~Movable() { if (file) file->close(); }
};
void owner_in_place(File f) { auto boxed = std::make_unique<Movable>(move(f)); }
class ClosesTwice { File file; public: ClosesTwice(ClosesTwice &&o) : file(move(o.file)) {} ~ClosesTwice() { file.close(); } }; // expect: consume-borrowed
class Peer { Socket s; public: Peer(Peer &&o) : s(move(o.s)) {} ~Peer() { if (s) s.close(); } };
template <class T> struct Closer { T value; ~Closer() { value.close(); } };
void template_owner() { Closer<File> c{create()}; }
template <class T> struct Box { T value; };
void boxed() { Box<File> b{create()}; } // expect: leak
void box_emptied(Box<Box<File>> b) { b.value.value.close(); }

class Defaulted { File file = create(); public: Defaulted() = default; Defaulted(Defaulted &&) = default; ~Defaulted() { file.close(); } }; // expect: consume-borrowed
void defaulted_move() { Defaulted a, b = move(a); }
class EndsEarly { File file; public: [[rask::consumes]] void end() { file.close(); } ~EndsEarly() { end(); } }; // expect: consume-borrowed
class EndsOnce { std::optional<File> file; public: [[rask::consumes]] void end() { if (file) file->close(); file.reset(); } ~EndsOnce() { end(); } };
int risky_size() noexcept(false);
struct HalfBuilt { File file = create(); int size = risky_size(); ~HalfBuilt() { file.close(); } }; // expect: leak-on-throw
void half_built() { HalfBuilt h; }

struct [[rask::linear]] Request { Request(); Request &header(int) { return *this; } [[rask::consumes]] void send(); };
void chained() { Request r; r.header(1).header(2).send(); Request().header(1).send(); }
void chain_unsent() { Request r; r.header(1); } // expect: leak
struct Left : virtual File { Left(); };
struct Right : virtual File { Right(); };
struct Diamond : Left, Right { Diamond(); };
void diamond() { Diamond d; d.close(); }
struct [[rask::linear]] Anonymous { struct { File first; }; File second; };
void anonymous(Anonymous a) { a.second.close(); } // expect: leak
void sliced(std::unique_ptr<Teed> t) { std::unique_ptr<File> f = move(t); if (f) f->close(); } // expect: leak
void binding_after_move(Pair p) { take_pair(move(p)); auto &[in, out, code] = p; in = create(); in.close(); }
template <class D> struct Finisher { [[rask::consumes]] void finish() { static_cast<D *>(this)->end(); } };
struct [[rask::linear]] Job : Finisher<Job> { [[rask::consumes]] void end(); };
void mixin(Job j) { j.finish(); }
class Resets {
  std::optional<File> file;
public:
  void reset() { if (file) file->close(); file.reset(); }
  Resets &operator=(Resets &&o) { reset(); file = std::exchange(o.file, std::nullopt); return *this; }
  ~Resets() { reset(); }
};
class ResetsSometimes { Socket s; void reset() { if (flip()) { s.close(); s = Socket(); } } public: ~ResetsSometimes() { reset(); } }; // expect: leak

struct [[rask::linear]] Channel { virtual ~Channel(); [[rask::consumes]] virtual void end() {} };
struct KeepsEnd : Channel { File extra{"a"}; }; // expect: storage
struct OverridesEnd : Channel { File extra{"a"}; [[rask::consumes]] void end() override { extra.close(); } };
struct AddsNothing : OverridesEnd { int count; };
struct [[rask::linear]] Conduit {
  virtual ~Conduit();
  [[rask::consumes]] void shut() { work(); do_shut(); }
  [[rask::consumes]] void shut_sometimes() { if (flip()) return; do_shut(); }
private:
  [[rask::consumes]] virtual void do_shut() = 0;
};
struct FileConduit : Conduit { File file{"a"}; private: [[rask::consumes]] void do_shut() override { file.close(); } };
void forwarded_to_override() { FileConduit p; p.shut(); }
void not_always_forwarded() { FileConduit p; p.shut_sometimes(); } // expect: leak
template <class D> struct [[rask::linear]] Operation {
  D &self() { return static_cast<D &>(*this); }
  void finish() && { static_cast<D &&>(*this).run(); }
  int result() && { return move(self()).size(); }
};
struct Reading : Operation<Reading> { File file{"a"}; void run() && { file.close(); } int size() && { return move(file).into_size(); } };
void forwarded_by_cast() { Reading r; move(r).finish(); }
int forwarded_by_accessor() { Reading r; return move(r).result(); }

class Swapping {
  Socket socket;
public:
  Swapping(Swapping &&other) noexcept : socket(move(other.socket)) {}
  void swap(Swapping &other) noexcept { std::swap(socket, other.socket); }
  Swapping &operator=(Swapping &&other) noexcept { Swapping(move(other)).swap(*this); return *this; }
  bool is_open() const { return socket.is_live(); }
  ~Swapping() { if (is_open()) socket.close(); }
};
class Backwards {
  Socket socket;
  bool is_closed() const { return !socket; }
  ~Backwards() { if (is_closed()) socket.close(); } // expect: leak
};
using Descriptor [[rask::linear]] = int;
void release([[rask::consumes]] Descriptor);
class Resetting {
  Descriptor fd = -1;
  void reset([[rask::consumes]] Descriptor next = -1) { if (fd >= 0) release(fd); fd = move(next); }
  ~Resetting() { reset(); }
};
Descriptor acquire();
class ResetsToAnother {
  Descriptor fd = -1;
  void reset([[rask::consumes]] Descriptor next) { if (fd >= 0) release(fd); fd = move(next); }
  ~ResetsToAnother() { reset(acquire()); } // expect: leak
};

struct Closes {
  Closes(File file) { file.close(); }
  Closes([[rask::consumes]] Socket &socket) { socket.close(); }
};
struct InheritsConstructors : Closes { using Closes::Closes; };
void inherited_constructors(Socket socket) {
  InheritsConstructors by_value(create()), by_mark(socket);
}
void inherited_constructor_consumes(Socket socket) {
  InheritsConstructors by_mark(socket);
  socket.close(); // expect: double-consume
}
