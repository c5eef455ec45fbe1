#include <stdio.h>

void touch(void) { fopen("stamp", "w"); }
