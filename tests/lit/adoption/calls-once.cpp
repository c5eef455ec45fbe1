// Callbacks that are called exactly once.
// RUN: %expect %s
// RUN: %expect %s -- -DATTRIBUTES
#include "Inputs/spelling.hpp"
#include <functional>
#include <utility>

struct RASK_LINEAR Ticket {
  Ticket() noexcept;
  Ticket(Ticket &&) noexcept;
  RASK_CONSUMES void punch() noexcept;
};

using Reply RASK_CALLS_ONCE = std::function<void(int)>;

void called(RASK_CALLS_ONCE std::function<void()> done) { done(); }

void skipped(RASK_CALLS_ONCE std::function<void()> done) {
  if (flip())
    return; // expect: leak
  done();
}

void repeated(RASK_CALLS_ONCE std::function<void()> done) {
  done();
  done(); // expect: double-consume
}

void passed_on(RASK_CALLS_ONCE std::function<void()> done) { called(std::move(done)); }

void answered_on_each_path(Reply reply) {
  if (flip())
    return reply(404);
  reply(200);
}

void unanswered(Reply reply) {
  if (flip())
    reply(200);
} // expect: leak

void answered_twice(Reply reply) {
  if (flip())
    reply(404);
  reply(200); // expect: double-consume
}

void an_unmarked_function_owes_nothing(std::function<void(int)>) {}

template <class F> void later(RASK_CALLS_ONCE F callback) { callback(); }
void now(RASK_CALLS_ONCE [[clang::noescape]] const std::function<void()> &callback) noexcept;

void a_linear_closure_is_consumed(Ticket ticket) {
  later([held = std::move(ticket)]() mutable { held.punch(); });
}

void the_closure_still_owes_its_capture(Ticket ticket) {
  later([held = std::move(ticket)] {}); // expect: leak
}

void it_runs_in_place(Ticket ticket) {
  now([&] { ticket.punch(); });
}

void it_has_run_in_place(Ticket ticket) {
  now([&] { ticket.punch(); });
  ticket.punch(); // expect: double-consume
}

void a_function_pointer(RASK_CALLS_ONCE void (*done)()) {
  if (flip())
    done();
} // expect: leak

void a_reference(RASK_CALLS_ONCE const std::function<void()> &done) {
  done();
  done(); // expect: double-consume
}

void answered_by_a_closure(Reply reply) {
  later([held = std::move(reply)]() mutable { held(200); });
}

void answered_through_invoke(Reply reply) { std::invoke(std::move(reply), 200); }

using Answer [[rask::calls_once]] = std::function<void(int)>;
void exchanged(Answer answer) { auto taken = std::exchange(answer, nullptr); taken(1); }
void exchanged_and_dropped(Answer answer) { auto taken = std::exchange(answer, nullptr); } // expect: leak
void swapped(Answer answer) { Answer other; other.swap(answer); other(1); }
