#include "app/ticket.hpp"

void buy() { Ticket().punch(); }
