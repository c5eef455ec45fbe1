// RUN: %expect %s
#include <algorithm>
#include <iterator>
#include <memory>
#include <unistd.h>

struct [[rask::linear]] Token {
  Token() noexcept;
  Token(Token &&) noexcept;
  bool operator<(const Token &) const noexcept;
  [[rask::consumes]] void spend() noexcept;
};

void rebuilt() { Token t; t.spend(); std::ranges::destroy_at(&t); std::ranges::construct_at(&t); t.spend(); }
void destroyed() { Token t; std::ranges::destroy_at(&t); } // expect: leak
void moved() { Token a; Token b = std::ranges::iter_move(&a); b.spend(); }
void moved_and_spent() { Token a; Token b = std::ranges::iter_move(&a); b.spend(); a.spend(); } // expect: double-consume

void compared() { Token a, b; (void)std::max(a, b); a.spend(); b.spend(); }
void compared_late() { Token a, b; a.spend(); (void)std::max(a, b); b.spend(); } // expect: use-after-consume
void whichever_opened() {
  int a = dup(0), b = dup(1);
  if (a < 0 || b < 0) return (void)close(std::max(a, b));
  close(a);
  close(b);
}
int highest_lost() { int a = dup(0), b = dup(1), count = std::max(a, b) + 1; close(a); return count > 0; } // expect: leak
