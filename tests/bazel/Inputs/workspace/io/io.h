#pragma once

int io_first(const char *path);
void io_last(int fd);
