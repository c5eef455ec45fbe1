// RUN: %expect %s
#include <cstdio>
#include <fcntl.h>
#include <memory>
#include <rask/ensure.hpp>
#include <stdexcept>
#include <string>
#include <thread>
#include <unistd.h>
#include <vector>

bool flip() noexcept;
struct Owner { explicit Owner(int); ~Owner(); };
void serve(int);

void constructor() { Owner o(dup(1)); int fd = dup(1); auto p = std::make_shared<Owner>(fd); }
void smart_pointer() { std::unique_ptr<FILE, int (*)(FILE *)> p(std::fopen("a", "r"), &std::fclose); p.reset(std::tmpfile()); }
void container(std::vector<int> &all) { int fd = dup(1); all.push_back(fd); all.push_back(dup(1)); }
void to_thread() { int fd = dup(1); std::thread(serve, fd).detach(); }
void guarded() { int fd = dup(1); RASK_ENSURE { close(fd); }; if (flip()) throw 1; }
void guarded_twice() { int fd = dup(1); RASK_ENSURE { close(fd); }; close(fd); } // expect: double-consume
void thrown() { FILE *f = std::fopen("a", "r"); if (!f) throw std::runtime_error("a"); if (flip()) throw 1; std::fclose(f); } // expect: leak-on-throw
int by_lambda() { int fd = dup(1); auto fail = [&] { close(fd); return -1; }; if (flip()) return fail(); return fd; }
int lambda_forgets() { int fd = dup(1); auto fail = [&] { printf("%d", fd); return -1; }; if (flip()) return fail(); return fd; } // expect: leak
namespace mine { int open(const char *); }
void not_the_library() { mine::open("a"); }
static void check(int result) { if (result < 0) throw std::runtime_error("failed"); }
void checked() { int fd = dup(1); check(fd); close(fd); }
void checked_later() { int fd = dup(1); check(fd); int rc = fsync(fd); check(rc); close(fd); } // expect: leak-on-throw
void checked_call() { int fd = dup(1); check(fd); check(fsync(fd)); close(fd); } // expect: leak-on-throw
void named_or_standard(const std::string &path) {
  FILE *out = stdout;
  if (!path.empty() && !(out = fopen(path.c_str(), "w"))) return;
  fputc(1, out);
  if (!path.empty()) fclose(out);
}
