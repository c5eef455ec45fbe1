// A handler for a pointer to a base class catches a pointer to a derived class.
// RUN: %expect %s
#include <cstdlib>

struct Failure {};
struct Timeout : Failure {};
struct Other {};

static void wait(bool late) {
  if (late)
    throw new Timeout;
}

void caught(bool late) {
  void *block = std::malloc(8);
  try {
    wait(late);
  } catch (const Failure *failure) {
    delete failure;
  }
  std::free(block);
}

void missed(bool late) {
  void *block = std::malloc(8);
  try {
    wait(late); // expect: leak-on-throw
  } catch (Other *other) {
    delete other;
  }
  std::free(block);
}
