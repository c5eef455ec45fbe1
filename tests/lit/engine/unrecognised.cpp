// RUN: %expect %s
// What a library or an unusual expression can do to a linear value is followed or reported.
#include "resources.hpp"
#include <algorithm>
#include <any>
#include <array>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <future>
#include <memory>
#include <numeric>
#include <optional>
#include <ranges>
#include <rask/pool.hpp>
#include <span>
#include <vector>

struct [[rask::linear]] Ticket { int seat; [[rask::consumes]] void punch() noexcept; };
Ticket issue() noexcept;
using Files = std::array<File, 3>;

namespace algorithms {
bool is_short(const File &) noexcept;
struct Shut { void operator()([[rask::consumes]] File &f) const noexcept { f.close(); } };
struct Peek { void operator()(const File &f) const noexcept { f.read(); } };
struct Make { File operator()(int) const noexcept { return create(); } };

void removed(Files &all) { (void)std::ranges::remove_if(all, is_short); } // expect: incomplete
void through_span(std::span<File> all) { (void)std::ranges::unique(all, {}, &File::read); } // expect: incomplete
void through_pointers(File *first, File *last) { (void)std::remove_if(first, last, is_short); } // expect: incomplete
void shut(Files &all) { std::ranges::for_each(all, Shut{}); } // expect: incomplete
void made(int *first, int *last) { std::for_each(first, last, Make{}); } // expect: storage
void erased() { std::function<void(File &)> later = Shut{}; } // expect: storage
void copied_to_callable(std::array<Ticket, 2> &all) {
  std::for_each(all.begin(), all.end(), [](Ticket t) { t.punch(); }); // expect: incomplete
}
void least(std::array<Ticket, 2> &all) { std::ranges::min(all, {}, &Ticket::seat).punch(); } // expect: incomplete

int everyday(Files all, std::span<File> more, std::vector<File *> &seen) {
  std::ranges::for_each(all, Peek{});
  std::ranges::sort(all, {}, &File::read);
  std::sort(more.begin(), more.end(), [](const File &a, const File &b) { return a.read() < b.read(); });
  int sizes[3];
  std::transform(all.begin(), all.end(), sizes, [](const File &f) { return f.read(); });
  std::span view(all);
  seen.push_back(&all[0]);
  auto *found = std::find_if(std::begin(all), std::end(all), is_short);
  long count = std::distance(all.begin(), found) + std::ranges::count_if(view, is_short);
  for (File &f : all | std::views::reverse) f.write(1);
  std::invoke(edit, std::ref(all[1]));
  for (File &f : all) f.close();
  return count + std::accumulate(more.begin(), more.end(), 0, [](int n, const File &f) { return n + f.read(); });
}
void kept_as_data(std::vector<Make> &factories) { factories.push_back(Make{}); }
} // namespace algorithms

namespace drains {
void borrowed(rask::Pool<File> &pool) { std::ranges::for_each(pool.take_all(), look); } // expect: incomplete
void taken(rask::Pool<File> &pool) {
  auto all = pool.take_all();
  std::for_each(all.begin(), all.end(), [](File f) { f.close(); });
}
void filtered(rask::Pool<File> &pool) {
  for (File f : pool.take_all() | std::views::filter(algorithms::is_short)) f.close(); // expect: incomplete
}
void by_hand(rask::Pool<File> &pool) {
  auto all = pool.take_all();
  for (auto it = all.begin(); it != all.end(); ++it) take(*it);
}
} // namespace drains

namespace owners {
struct Holder { Ticket ticket = issue(); ~Holder() { ticket.punch(); } };
struct Trip { Holder outward[2]; std::vector<Trip> legs; };
struct Shared { std::shared_ptr<Holder> holder; std::unique_ptr<Holder> spare; };

void in_struct(const Trip &trip) { Trip again = trip; } // expect: copy
void assigned(Trip &to, const Trip &from) { to = from; } // expect: copy
void moved_without_a_move(Holder holder) { Holder again = move(holder); } // expect: copy
void in_optional(const Holder &holder) { std::optional<Holder> kept(holder); } // expect: copy
void pushed(std::vector<Holder> &all, const Holder &one) { all.push_back(one); } // expect: copy
void closure() { auto task = [h = Holder()] {}; auto again = task; } // expect: copy
void erased() { std::function<void()> task = [h = Holder()] {}; } // expect: copy
void everyday(Shared shared, std::vector<Holder> all) {
  Shared other = move(shared);
  auto again = other.holder;
  auto rest = move(all);
  auto made = std::make_unique<Holder>();
}
} // namespace owners

namespace bytes {
void boxed(Ticket t) { std::any box = t; t.punch(); } // expect: copy
void made_in_box(std::any &box) { box.emplace<Ticket>(); } // expect: storage
void shared(Ticket t) { (void)std::make_shared<Ticket>(t); t.punch(); } // expect: copy
void twin(Ticket t) { std::bit_cast<Ticket>(t).punch(); t.punch(); } // expect: copy
void builtin_twin(Ticket t) { __builtin_bit_cast(Ticket, t).punch(); t.punch(); } // expect: copy
void wiped(Ticket t) { std::memset(&t, 0, sizeof t); t.punch(); } // expect: incomplete
void sorted(Ticket (&all)[2], int (*order)(const void *, const void *)) { std::qsort(all, 2, sizeof *all, order); }
void rebuilt_live(File f) { new (&f) File("b"); f.close(); } // expect: leak
void rebuilt(File f) { f.close(); f.~File(); new (&f) File("b"); f.close(); }
void deleted(File *f) { std::default_delete<File>()(f); } // expect: leak
} // namespace bytes

namespace handles {
using Slot [[rask::linear]] = int;
void reserve_once(Slot &) noexcept;
void reserve([[rask::acquires]] Slot *) noexcept;
void release([[rask::consumes]] Slot) noexcept;
void dropped() { Slot s = -1; reserve_once(s); } // expect: leak
void released() { Slot s = -1; reserve_once(s); if (s >= 0) release(s); }
void plain() { int s; reserve(&s); } // expect: incomplete
} // namespace handles

namespace members {
struct Header { int length; int size() && noexcept { return length; } };
struct [[rask::linear]] Message : Header { File body; };
int getter(Message m) { return move(m).size(); } // expect: leak

struct [[rask::linear]] Line {
  [[rask::empty]] Line() noexcept;
  void swap(Line &) noexcept;
  [[rask::tests_live]] bool is_up() const noexcept;
  [[rask::consumes]] void hang_up() noexcept;
};
void swapped(Line a) { Line b; b.swap(a); a.hang_up(); } // expect: leak

class [[rask::linear]] Log {
  File file{"log"};
public:
  [[rask::consumes]] void finish() noexcept { file.close(); }
  ~Log() { file.close(); } // expect: double-consume
};

struct Pair {
  File *now, *next;
  void wrong_refill() { now->close(); now = next; take(move(*now)); *now = create(); } // expect: consume-borrowed
  void both() { now->close(); *now = create(); now = next; now->close(); *now = create(); }
};
} // namespace members

namespace tasks {
void never(File f) { auto task = std::async(std::launch::deferred, take, move(f)); } // expect: leak
void waited(File f) { std::future<void> task = std::async(std::launch::deferred, take, move(f)); task.get(); }
void at_once(File f) { auto task = std::async(std::launch::async, take, move(f)); }
} // namespace tasks
