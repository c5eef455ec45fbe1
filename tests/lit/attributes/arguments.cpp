// RUN: clang++ -std=c++23 -fplugin=%rask-plugin -fsyntax-only -Xclang -verify %s

struct [[rask::linear(3)]] Number;     // expected-error {{attribute requires a string}}
struct [[rask::linear(close)]] Name;   // expected-error {{attribute requires a string}}
struct [[rask::linear(L"a")]] Wide;    // expected-error {{attribute requires a string}}
struct [[rask::linear("a", "b")]] Two; // expected-error {{takes no more than 1 argument}}
struct [[rask::affine("a")]] Hinted;   // expected-error {{takes no arguments}}
[[rask::consumes(1)]] void first(int); // expected-error {{takes no arguments}}

[[rask::try_acquires(0)]] int number();  // expected-error {{attribute requires a string}}
[[rask::owner("a")]] int *owned();       // expected-error {{takes no arguments}}
void later([[rask::calls_once(1)]] int); // expected-error {{takes no arguments}}

struct [[linear]] Unscoped;       // expected-warning {{unknown attribute}}
[[rask::consume]] void misspelt(); // expected-warning {{unknown attribute}}

// After the parameters, an attribute belongs to the function's type.
auto late = []() [[rask::unchecked]] {}; // expected-error {{cannot be applied to types}}
