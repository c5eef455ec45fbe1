#pragma once

#include <cstdio>
#include <rask/linear.hpp>

struct RASK_LINEAR Ticket {
  Ticket() noexcept {}
  Ticket(Ticket &&) noexcept {}
  RASK_CONSUMES void punch() noexcept { std::puts("punched"); }
};
