// RUN: %expect %s
#include "resources.hpp"
struct lock_t;
lock_t *lock_take();
void lock_release(lock_t *);
namespace vendor {
inline namespace v2 {
struct Request { bool pending() const; void reply(int); bool forward(); };
template <class T> struct Maybe { bool full() const; T &get(); void clear(); };
} // namespace v2
} // namespace vendor

void locked() { if (lock_t *l = lock_take()) lock_release(l); }
void lock_kept() { lock_t *l = lock_take(); } // expect: leak
void replied(vendor::Request r) { if (r.pending() && !r.forward()) r.reply(0); }
void unanswered(vendor::Request r) { r.forward(); } // expect: leak
void wrapper(vendor::Maybe<File> m) { if (m.full()) m.get().close(); }
void wrapper_dropped(vendor::Maybe<File> m) { m.full(); } // expect: leak
void member_with_no_model(vendor::Maybe<File> m) { m.clear(); } // expect: incomplete
