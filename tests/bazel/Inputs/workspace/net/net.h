#pragma once

#ifdef __cplusplus
extern "C" {
#endif

int net_dial(void);
void net_hang_up(int fd);

#ifdef __cplusplus
}
#endif
