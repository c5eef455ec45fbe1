// Uses every part of the headers with nothing but the standard library, so that it can be built in
// each language mode, and checked by rask-check. Exits with 0 if all is well.
#include <rask/ensure.hpp>
#include <rask/linear.hpp>
#include <rask/pool.hpp>

#include <cstdio>
#include <cstdlib>
#include <system_error>
#include <utility>

namespace {

int open_tickets = 0;

class RASK_LINEAR_HINT("redeem it") Ticket : public rask::Tracked {
public:
  RASK_EMPTY Ticket() noexcept : Tracked(rask::not_live) {}
  explicit Ticket(int seat) noexcept : seat_(seat) { ++open_tickets; }

  int seat() const noexcept { return seat_; }

  RASK_ACQUIRES void issue() noexcept {
    arm();
    ++open_tickets;
  }

  RASK_CONSUMES std::error_code redeem() noexcept {
    discharge();
    --open_tickets;
    return seat_ < 0 ? std::make_error_code(std::errc::invalid_argument) : std::error_code();
  }

private:
  int seat_ = 0;
};

enum class RASK_AFFINE Token { granted };

void require(bool holds, const char *what) noexcept {
  if (!holds) {
    std::fprintf(stderr, "failed: %s\n", what);
    std::abort();
  }
}
#define REQUIRE(condition) require(condition, #condition)

std::error_code redeem(Ticket ticket) noexcept { return ticket.redeem(); }

bool redeem_if_even(RASK_TRY_CONSUMES Ticket &ticket) noexcept {
  if (ticket.seat() % 2 != 0)
    return false;
  ticket.redeem();
  return true;
}

void use_marks() {
  Ticket ticket;
  ticket.issue();
  if (!redeem_if_even(ticket))
    ticket.redeem();
  rask::forget(Token::granted);
}

void use_guards(int &failures) {
  Ticket first(1);
  Ticket second(2);
  // clang-format off
  RASK_ENSURE { first.redeem(); }; RASK_ENSURE { return second.redeem(); };
  // clang-format on

  Ticket invalid(-1);
  auto handled =
      rask::ensure([&] { return invalid.redeem(); }).or_else([&](std::error_code) { ++failures; });

  Ticket cancelled(3);
  auto unless_consumed = rask::ensure(cancelled, [&] { cancelled.redeem(); });
  cancelled.redeem();

  auto dismissed = rask::ensure([&] { ++failures; });
  auto moved = std::move(dismissed);
  moved.dismiss();

  Ticket at_once(4);
  rask::ensure([&] { at_once.redeem(); });
}

void use_pool() {
  auto bounded = rask::Pool<Ticket>::with_capacity(2);
  const rask::Handle<Ticket> one = bounded.insert(Ticket(1));
  const rask::Handle<Ticket> two = bounded.emplace(2);
  auto third = bounded.try_insert(Ticket(3));
  REQUIRE(!third.has_value());
  if (third)
    REQUIRE(bounded.contains(*third));
  else
    redeem(std::move(third).error());

  rask::Pool<Ticket> pool;
  pool = std::move(bounded);
  REQUIRE(one < two &&
          std::hash<rask::Handle<Ticket>>{}(one) != std::hash<rask::Handle<Ticket>>{}(two));
  REQUIRE(pool.get(one) == &std::as_const(pool)[one]);
  REQUIRE(pool.modify(two, [](Ticket &ticket) { REQUIRE(ticket.seat() == 2); }));
  REQUIRE(pool.with(two, [](Ticket &ticket) { return ticket.seat(); }) == 2);

  int seats = 0;
  for (const auto handle : pool.handles())
    seats += pool[handle].seat();
  for (const auto handle : pool.cursor())
    if (auto ticket = pool.remove(handle))
      ticket->redeem();
  REQUIRE(seats == 3 && pool.empty());

  pool.emplace(4);
  for (Ticket ticket : pool.take_all())
    ticket.redeem();
  pool.emplace(-1);
  pool.emplace(-2);
  REQUIRE(pool.take_all_with_result(redeem) == std::errc::invalid_argument);
  REQUIRE(pool.size() == 1);
  pool.take_all_with([](Ticket ticket) { ticket.redeem(); });
}

} // namespace

int main() {
  int failures = 0;
  use_marks();
  use_guards(failures);
  use_pool();
  REQUIRE(failures == 1);
  REQUIRE(open_tickets == 0);
}
