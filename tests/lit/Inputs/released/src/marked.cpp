#include <vector>

struct [[rask::linear]] Ticket {
  Ticket() noexcept;
  Ticket(const Ticket &) noexcept;
  Ticket(Ticket &&) noexcept;
  int seat() const noexcept;
  [[rask::consumes]] void punch() noexcept;
};
void hand_in(Ticket) noexcept;
void may_throw();

namespace station {
int early_return(int gate) {
  Ticket ticket;
  if (gate == 1)
    return 1;
  if (gate == 2)
    return 2;
  ticket.punch();
  return 0;
}
void temporary() { Ticket(); }
void unwinding(Ticket ticket) {
  may_throw();
  ticket.punch();
}
void twice(Ticket ticket) {
  ticket.punch();
  ticket.punch();
}
int afterwards(Ticket ticket) {
  ticket.punch();
  return ticket.seat();
}
void borrowed(Ticket &ticket) { ticket.punch(); }
void copied(Ticket ticket) { hand_in(ticket); }
struct Wallet {
  std::vector<Ticket> tickets;
};
struct Pair {
  [[rask::consumes]] void split();
  void lose() const { Ticket spare; }
};
template <class T> void generic() { T value; }
template void generic<Ticket>();
auto lambda = [] { Ticket inner; };
} // namespace station
