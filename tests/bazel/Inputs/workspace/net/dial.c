#include "files/io.h"
#include "net/net.h"
#include "net/private.h"

int net_dial(void) { return route(HOST, PORT); }
void net_hang_up(int fd) { io_last(fd); }
