// A field of a returned struct that is filled for some keys only is owed if the caller shows so.
// RUN: %expect %s
#include <stdlib.h>

struct setting { int single, *list; };
int is_list(const char *key), busy(void);

static struct setting setting_of(const char *key) {
  struct setting found = {0};
  if (is_list(key)) found.list = malloc(64);
  return found;
}

int reads_a_number(void) { return setting_of("port").single; }

int reads_a_list(void) {
  struct setting hosts = setting_of("hosts");
  if (busy()) return -1; // expect: leak
  free(hosts.list);
  return 0;
}

static struct setting list_of(void) { return (struct setting){0, malloc(64)}; }
int always_gets_a_list(void) {
  struct setting hosts = list_of();
  return hosts.single; // expect: leak
}
