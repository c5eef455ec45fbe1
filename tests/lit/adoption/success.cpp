// try_acquires and try_consumes with each kind of result, and any_state.
// RUN: %expect %s
// RUN: %expect %s -- -DATTRIBUTES
#include "Inputs/spelling.hpp"
#include <expected>
#include <optional>
#include <system_error>

struct Status {
  bool ok() const noexcept;
};

struct RASK_LINEAR Port {
  RASK_EMPTY Port() noexcept;
  RASK_TRY_ACQUIRES bool by_bool() noexcept;
  RASK_TRY_ACQUIRES const char *by_pointer() noexcept;
  RASK_TRY_ACQUIRES std::optional<int> by_optional() noexcept;
  RASK_TRY_ACQUIRES std::expected<void, int> by_expected() noexcept;
  RASK_TRY_ACQUIRES std::error_code by_error_code() noexcept;
  RASK_TRY_ACQUIRES Status by_status() noexcept;
  RASK_TRY_ACQUIRES_IF("0") int by_zero() noexcept;
  RASK_TRY_ACQUIRES_IF("0..") int by_count() noexcept;
  RASK_TRY_CONSUMES_IF("0") int hand_over() noexcept;
  RASK_TRY_CONSUMES Status drain() noexcept;
  RASK_CONSUMES void close() noexcept;
  RASK_ANY_STATE int bytes_sent() const noexcept;
  int peer() const noexcept;
};
RASK_TRY_ACQUIRES_IF("0") int misplaced(); // expect: annotation
bool dial(RASK_TRY_ACQUIRES Port &) noexcept;
int dial_number(RASK_TRY_ACQUIRES_IF("1..") Port *) noexcept;

#define CLOSE_IF(succeeded)                                                                        \
  Port port;                                                                                       \
  if (succeeded)                                                                                   \
  port.close()
#define DROP_IF(succeeded)                                                                         \
  Port port;                                                                                       \
  if (succeeded)                                                                                   \
  port.peer()

void bool_closed() { CLOSE_IF(port.by_bool()); }
void bool_lost() { DROP_IF(port.by_bool()); } // expect: leak
void pointer_closed() { CLOSE_IF(port.by_pointer() != nullptr); }
void pointer_lost() { DROP_IF(port.by_pointer() != nullptr); } // expect: leak
void optional_closed() { CLOSE_IF(port.by_optional().has_value()); }
void optional_lost() { DROP_IF(port.by_optional().has_value()); } // expect: leak
void expected_closed() { CLOSE_IF(port.by_expected()); }
void expected_lost() { DROP_IF(port.by_expected()); } // expect: leak
void error_code_closed() { CLOSE_IF(!port.by_error_code()); }
void error_code_backwards() { CLOSE_IF(port.by_error_code()); } // expect: leak
void status_closed() { CLOSE_IF(port.by_status().ok()); }
void status_backwards() { CLOSE_IF(!port.by_status().ok()); } // expect: leak
void zero_closed() { CLOSE_IF(port.by_zero() == 0); }
void zero_backwards() { CLOSE_IF(port.by_zero()); } // expect: leak
void count_closed() { CLOSE_IF(port.by_count() >= 0); }
void count_off_by_one() { CLOSE_IF(port.by_count() > 0); } // expect: leak
void reference_closed() { CLOSE_IF(dial(port)); }
void reference_lost() { DROP_IF(dial(port)); } // expect: leak
void address_closed() { CLOSE_IF(dial_number(&port) > 0); }
void address_off_by_one() { CLOSE_IF(dial_number(&port) > 1); } // expect: leak

void the_result_is_kept() {
  Port port;
  Status status = port.by_status();
  if (!status.ok())
    return;
  port.close();
}

void closed_if_it_was_not_taken(RASK_CONSUMES Port &port) {
  if (port.hand_over() != 0 && !port.drain().ok())
    port.close();
}

void closed_though_it_was_taken(RASK_CONSUMES Port &port) {
  port.hand_over();
  port.close(); // expect: double-consume
}

int read_after_the_end(RASK_CONSUMES Port &port) {
  port.close();
  int sent = port.bytes_sent();
  return sent + port.peer(); // expect: use-after-consume
}

int any_state_consumes_nothing(RASK_CONSUMES Port &port) {
  return port.bytes_sent(); // expect: leak
}
