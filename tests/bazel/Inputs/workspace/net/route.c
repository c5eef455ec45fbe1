#include "files/io.h"
#include "net/private.h"

int route(const char *host, int port) { return port ? io_first(host) : -1; }
