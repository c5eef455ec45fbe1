#pragma once

#include <rask/marks.h>

struct RASK_LINEAR Ticket {
  Ticket();
  RASK_CONSUMES void punch();
};

inline void mislay() { Ticket ticket; }
