#include "files/io.h"

#include <fcntl.h>
#include <unistd.h>

int io_first(const char *path) { return open(path, MODE); }
void io_last(int fd) { close(fd); }
