// RUN: %expect %s
#include <thread>
#include <vector>

void task();
bool flip() noexcept;
void risky() noexcept(false);

void joined() { std::thread t(task); t.join(); t.get_id(); }
void detached() { std::thread(task).detach(); }
void forgotten() { std::thread t(task); } // expect: leak
void early() { std::thread t(task); if (flip()) return; t.join(); } // expect: leak
void twice() { std::thread t(task); t.detach(); t.join(); } // expect: double-consume
void maybe() { std::thread t; if (flip()) t = std::thread(task); if (t.joinable()) t.join(); }
void replaced() { std::thread t(task); t = std::thread(task); t.join(); } // expect: leak
void unwinds() { std::thread t(task); risky(); t.join(); } // expect: leak-on-throw
void caught() { std::thread t(task); try { risky(); } catch (...) { t.join(); throw; } t.join(); }
void parameter(std::thread t) { if (t.joinable()) t.join(); }
void automatic() { std::jthread t(task); }

void pool() { std::vector<std::thread> all; all.emplace_back(task); all.push_back(std::thread(task)); for (auto &t : all) t.join(); }
void array() { std::thread all[2]; for (auto &t : all) t = std::thread(task); for (auto &t : all) t.join(); }
struct Worker {
  std::thread thread;
  void start() { thread = std::thread(task); }
  void stop() { thread.join(); }
  void swap_in() { std::thread t(task); thread.swap(t); }
};
struct Joiner { std::thread &t; ~Joiner() { t.join(); } };
void by_guard() { std::thread t(task); Joiner j{t}; risky(); }
void finish(std::thread &t) { t.join(); }
void by_callee() { std::thread t(task); finish(t); }
struct Swapper {
  std::thread worker;
  void start() { std::thread fresh(task); fresh.swap(worker); }
  void stop() { std::thread old; old.swap(worker); if (old.joinable()) old.join(); }
  void stop_sometimes() { std::thread old; old.swap(worker); if (flip() && old.joinable()) old.join(); } // expect: leak
};
std::thread joined_is_empty(bool now) { std::thread t(task); if (now) t.join(); return t; }
void tested_by_id(std::thread t) { if (t.get_id() != std::thread::id()) t.join(); }
void other_id(std::thread t) { if (t.get_id() != std::this_thread::get_id()) t.join(); } // expect: leak

struct Restartable {
  std::thread t;
  void start() { t = std::thread(task); }
  void restart() { if (t.joinable()) t.join(); start(); }
  void stop() { t.join(); }
};
void started_twice() { Restartable r; r.start(); r.start(); r.stop(); } // expect: leak
void restarted() { Restartable r; r.start(); r.restart(); r.stop(); r.start(); r.stop(); }
