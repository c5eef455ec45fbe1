#include "../vendor/vendor.hpp"
#include <thread>

void lease_ended() {
  if (lease_t *lease = lease_begin())
    lease_end(lease);
}
void lease_parked() { lease_park(lease_begin()); }
void lease_surrendered() { lease_surrender(lease_begin()); }
void lease_lost() { lease_t *lease = lease_begin(); }

void call_diverted_or_answered(vendor::Call call) {
  if (call.waiting() && !call.divert())
    call.answer();
}
void call_perhaps_diverted() {
  vendor::Call call;
  call.divert();
}

void route_answered() {
  auto route = vendor::route();
  if (route.found())
    route.get().answer();
}

void work() noexcept;
void never_joined() { std::thread worker(work); }
