#include "net/net.h"

int main(int count, char **) {
  int fd = net_dial();
  if (fd < 0) return 1;
  if (count > 1) return 2;
  net_hang_up(fd);
}
