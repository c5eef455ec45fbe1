#ifndef RASK_TESTS_LIBRARY_FIXTURES_HPP
#define RASK_TESTS_LIBRARY_FIXTURES_HPP

#include <rask/pool.hpp>

#include <vector>

/// Move-only and not assignable. Being tracked, it aborts the test if it is ever lost.
class File : public rask::Tracked {
public:
  explicit File(int id) noexcept : id_(id) {}

  int id() const noexcept { return id_; }

  int close() noexcept {
    discharge();
    return id_;
  }

private:
  const int id_;
};

using Ids = std::vector<int>;

/// Fills `pool` with files numbered from 0.
inline std::vector<rask::Handle<File>> fill(rask::Pool<File> &pool, int count) {
  std::vector<rask::Handle<File>> handles;
  handles.reserve(count);
  for (int id = 0; id < count; ++id)
    handles.push_back(pool.emplace(id));
  return handles;
}

inline Ids close_all(rask::Pool<File> &pool) {
  Ids closed;
  pool.take_all_with([&](File file) { closed.push_back(file.close()); });
  return closed;
}

template <class T> void drop_all(rask::Pool<T> &pool) {
  pool.take_all_with([](T && /*element*/) {});
}

#endif
