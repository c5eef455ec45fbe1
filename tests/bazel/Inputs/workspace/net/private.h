#pragma once

int route(const char *host, int port);
