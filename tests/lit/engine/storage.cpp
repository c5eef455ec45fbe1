// RUN: %expect %s
#include "resources.hpp"
#include <any>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <vector>

struct Plain { File file; }; // expect: storage
void plain_reported_once() { Plain p{create()}; p.file.close(); }
union Overlay { File file; int n; }; // expect: storage
struct Many { std::vector<File> files; void add() { files.push_back(create()); } }; // expect: storage
File global = create(); // expect: storage
extern File elsewhere;
void in_static() { static File f = create(); f.close(); } // expect: storage
void in_vector() {
  std::vector<File> v; // expect: storage
  v.push_back(create());
  for (File &f : v) f.close();
}
void in_map() { std::map<int, std::optional<File>> m; } // expect: storage
void into_vector(std::vector<File> &v) { v.push_back(create()); } // expect: storage
void made_in_vector(std::vector<File> &v) { v.emplace_back("a"); } // expect: storage
void shared() { auto p = std::make_shared<File>(create()); } // expect: storage
auto shared_result() { return std::make_shared<File>("a"); } // expect: storage
void erased() { std::move_only_function<void()> g = [f = create()]() mutable { f.close(); }; } // expect: storage
void bound(File f) { auto g = std::bind(look, move(f)); } // expect: storage
void raw_new() { File *p = new File("a"); p->close(); delete p; }
void released(std::unique_ptr<File> p) { p.release(); } // expect: storage
void adopted() { std::unique_ptr<File> p(new File("a")); p->close(); }
void pointers_are_fine(File &f) { std::vector<File *> v{&f}; auto r = std::ref(f); }
void callback(const std::function<void(File)> &sink) { sink(create()); }
std::vector<File> all_files(); // expect: storage
void erased_borrows() { std::function<void(File)> g = look; } // expect: storage
void erased_drops_result() { std::function<void()> g = [] { return create(); }; } // expect: storage
void erased_faithfully() { std::function<void(File)> g = take; std::function<File()> h = create; h().close(); }
struct Session { File file; explicit Session(File f) : file(move(f)) {} ~Session() { file.close(); } };
void owner_in_place(std::vector<std::shared_ptr<Session>> &all) { all.push_back(std::make_shared<Session>(create())); }
struct Interface { virtual ~Interface(); };
struct [[rask::linear]] Impl : Interface {};
std::unique_ptr<Interface> linearity_erased() { return std::make_unique<Impl>(); } // expect: storage
struct Closes { void operator()([[rask::consumes]] File *f) const { f->close(); delete f; } };
struct Frees { void operator()(File *) const; };
void deleter_consumes(std::unique_ptr<File, Closes> p) {}
void deleter_is_given_one() { std::unique_ptr<File, Closes> p(new File(create())); p.reset(new File(create())); }
void deleter_frees(std::unique_ptr<File, Frees> p) {} // expect: leak
