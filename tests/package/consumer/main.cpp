#include "ticket.hpp"

#include <rask/ensure.hpp>

int main() {
  Ticket ticket;
  RASK_ENSURE { ticket.punch(); };
}
