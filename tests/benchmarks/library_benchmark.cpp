// Times Pool and guards beside what they replace. library_benchmark.py compares the pairs.
#include <rask/ensure.hpp>
#include <rask/pool.hpp>

#include <benchmark/benchmark.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <random>
#include <unordered_map>
#include <utility>
#include <vector>

namespace {

template <std::size_t Bytes> struct Element {
  std::uint64_t value;
  std::array<std::byte, Bytes - sizeof value> rest{};
};
template <> struct Element<sizeof(std::uint64_t)> {
  std::uint64_t value;
};

// Each container behind one interface: `insert` returns the key that `lookup` and `remove` take.

template <class T> struct Vector {
  using Key = std::size_t;
  Key insert(std::uint64_t value) {
    elements.push_back({value});
    return elements.size() - 1;
  }
  std::uint64_t lookup(const Key &key) const { return elements[key].value; }

  std::vector<T> elements;
};

template <class T> struct Map {
  using Key = std::uint64_t;
  Key insert(std::uint64_t value) { return elements.emplace(next_key++, T{value}).first->first; }
  std::uint64_t lookup(const Key &key) const { return elements.at(key).value; }
  std::uint64_t remove(Key key) { return elements.extract(key).mapped().value; }

  std::unordered_map<Key, T> elements;
  Key next_key = 0;
};

template <class T> struct Pool {
  using Key = rask::Handle<T>;
  ~Pool() {
    elements.take_all_with([](T) {});
  }
  Key insert(std::uint64_t value) { return elements.insert({value}); }
  std::uint64_t lookup(const Key &key) const { return elements[key].value; }
  std::uint64_t remove(Key key) { return elements.remove(key)->value; }

  rask::Pool<T> elements;
};

enum Order { in_order, shuffled };

/// Fills `container`, and returns its keys. A shuffled order is the same on every run.
template <class Container> auto fill(Container &container, std::int64_t count, Order order) {
  std::vector<typename Container::Key> keys;
  keys.reserve(count);
  for (std::int64_t i = 0; i < count; ++i)
    keys.push_back(container.insert(i));
  if (order == shuffled)
    std::shuffle(keys.begin(), keys.end(),
                 std::mt19937(1)); // NOLINT(bugprone-random-generator-seed)
  return keys;
}

template <class Container> void insert(benchmark::State &state) {
  const std::int64_t count = state.range(0);
  for (auto _ : state) {
    {
      Container container;
      for (std::int64_t i = 0; i < count; ++i)
        benchmark::DoNotOptimize(container.insert(i));
      state.PauseTiming();
    }
    state.ResumeTiming();
  }
  state.SetItemsProcessed(state.iterations() * count);
}

template <class Container, class Keys>
[[gnu::noinline]] std::uint64_t sum_of(const Container &container, const Keys &keys) {
  std::uint64_t sum = 0;
  for (const auto &key : keys)
    sum += container.lookup(key);
  return sum;
}

/// Lookups that do not depend on each other, so the processor overlaps them.
template <class Container, Order order> void lookup(benchmark::State &state) {
  Container container;
  const auto keys = fill(container, state.range(0), order);
  for (auto _ : state) {
    benchmark::DoNotOptimize(sum_of(container, keys));
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

template <template <class> class Container> struct Node {
  std::uint64_t value;
  typename Container<Node>::Key next{};
};

/// Follows a random cycle of links, so each lookup waits for the one before.
template <template <class> class Container> void follow(benchmark::State &state) {
  Container<Node<Container>> container;
  const auto keys = fill(container, state.range(0), shuffled);
  auto key = keys.back();
  for (const auto &next : keys)
    container.elements[std::exchange(key, next)].next = next;
  for (auto _ : state) {
    const auto *node = &container.elements[key];
    for (std::size_t step = 0; step < keys.size(); ++step)
      node = &container.elements[node->next];
    benchmark::DoNotOptimize(node);
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

template <class Container> void remove(benchmark::State &state) {
  for (auto _ : state) {
    state.PauseTiming();
    {
      Container container;
      const auto keys = fill(container, state.range(0), shuffled);
      state.ResumeTiming();
      for (const auto key : keys)
        benchmark::DoNotOptimize(container.remove(key));
      state.PauseTiming();
    }
    state.ResumeTiming();
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

// Calls that the optimiser can neither drop nor look into.
[[gnu::noinline]] bool use(int &resource) {
  benchmark::DoNotOptimize(resource);
  return resource != 0;
}
[[gnu::noinline]] void release(int &resource) { benchmark::DoNotOptimize(resource); }

[[gnu::noinline, gnu::aligned(64)]] void by_hand(int &resource) {
  if (use(resource))
    use(resource);
  release(resource);
}

[[gnu::noinline, gnu::aligned(64)]] void guarded(int &resource) {
  RASK_ENSURE { release(resource); };
  if (use(resource))
    use(resource);
}

template <void (*function)(int &)> void clean_up(benchmark::State &state) {
  int resource = 1;
  for (auto _ : state)
    function(resource);
  state.SetItemsProcessed(state.iterations());
}

using Small = Element<8>;
using Large = Element<64>;
constexpr std::int64_t thousand = 1'000;
constexpr std::int64_t million = 1'000'000;

// Names read WORKLOAD/CONTENDER[/ELEMENTS].
#define CONTENDER(workload, name, ...) BENCHMARK(__VA_ARGS__)->Name(workload "/" name)

// NOLINTBEGIN(bugprone-macro-parentheses)
#define CONTAINERS(size, T)                                                                        \
  CONTENDER("lookup in order, " size, "vector", lookup<Vector<T>, in_order>)->Arg(million);        \
  CONTENDER("lookup in order, " size, "rask", lookup<Pool<T>, in_order>)->Arg(million);            \
  CONTENDER("random lookup, " size, "vector", lookup<Vector<T>, shuffled>)                         \
      ->Arg(thousand)                                                                              \
      ->Arg(million);                                                                              \
  CONTENDER("random lookup, " size, "rask", lookup<Pool<T>, shuffled>)                             \
      ->Arg(thousand)                                                                              \
      ->Arg(million);                                                                              \
  CONTENDER("random lookup, " size, "unordered_map", lookup<Map<T>, shuffled>)->Arg(million);      \
  CONTENDER("insert, " size, "rask", insert<Pool<T>>)->Arg(million);                               \
  CONTENDER("insert, " size, "unordered_map", insert<Map<T>>)->Arg(million);                       \
  CONTENDER("remove, " size, "rask", remove<Pool<T>>)->Arg(million);                               \
  CONTENDER("remove, " size, "unordered_map", remove<Map<T>>)->Arg(million)
// NOLINTEND(bugprone-macro-parentheses)

CONTAINERS("8 B", Small);
CONTAINERS("64 B", Large);
CONTENDER("follow links", "vector", follow<Vector>)->Arg(thousand)->Arg(million);
CONTENDER("follow links", "rask", follow<Pool>)->Arg(thousand)->Arg(million);
CONTENDER("guard", "by hand", clean_up<by_hand>);
CONTENDER("guard", "rask", clean_up<guarded>);

} // namespace
