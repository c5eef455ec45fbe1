// sqlite_transfer DATABASE FROM TO AMOUNT
//
// Moves money between two rows of `accounts(name, balance)`: both change, or neither. Shows the
// transaction pattern: guard the rollback, and committing cancels the guard.
#include <rask/ensure.hpp>

#include <sqlite3.h>

#include <charconv>
#include <cstdint>
#include <cstdio>
#include <expected>
#include <string>
#include <tuple>
#include <utility>

namespace {

template <class T = void> using Result = std::expected<T, std::string>;

class RASK_LINEAR_HINT("call close()") Database {
public:
  static Result<Database> open(const char *path) {
    sqlite3 *connection = nullptr;
    const int status = sqlite3_open_v2(path, &connection, SQLITE_OPEN_READWRITE, nullptr);
    if (status != SQLITE_OK) {
      sqlite3_close(connection);
      return std::unexpected(sqlite3_errstr(status));
    }
    return Database(connection);
  }

  Database(Database &&other) noexcept : connection_(std::exchange(other.connection_, nullptr)) {}

  Result<> execute(const char *sql) const {
    if (sqlite3_exec(connection_, sql, nullptr, nullptr, nullptr) != SQLITE_OK)
      return failure();
    return {};
  }

  Result<> add_to_balance(const char *account, std::int64_t amount) const {
    const char *const sql = "UPDATE accounts SET balance = balance + ? WHERE name = ?";
    sqlite3_stmt *update = nullptr;
    if (sqlite3_prepare_v2(connection_, sql, -1, &update, nullptr) != SQLITE_OK)
      return failure();
    RASK_ENSURE { sqlite3_finalize(update); };

    if (sqlite3_bind_int64(update, 1, amount) != SQLITE_OK ||
        sqlite3_bind_text(update, 2, account, -1, SQLITE_STATIC) != SQLITE_OK ||
        sqlite3_step(update) != SQLITE_DONE)
      return failure();
    if (sqlite3_changes(connection_) == 0)
      return std::unexpected(std::string("no account is named ") + account);
    return {};
  }

  RASK_CONSUMES void close() noexcept { sqlite3_close(std::exchange(connection_, nullptr)); }

private:
  explicit Database(sqlite3 *connection) noexcept : connection_(connection) {}

  Result<> failure() const { return std::unexpected(sqlite3_errmsg(connection_)); }

  sqlite3 *connection_;
};

class RASK_LINEAR_HINT("call commit() or rollback()") Transaction : public rask::Tracked {
public:
  static Result<Transaction> begin(const Database &database) {
    if (auto begun = database.execute("BEGIN IMMEDIATE"); !begun)
      return std::unexpected(begun.error());
    return Transaction(database);
  }

  /// Ends the transaction even if it fails. SQLite itself would leave it open.
  RASK_CONSUMES Result<> commit() {
    discharge();
    auto committed = database_->execute("COMMIT");
    if (!committed)
      std::ignore = database_->execute("ROLLBACK");
    return committed;
  }

  RASK_CONSUMES Result<> rollback() {
    discharge();
    std::puts("rolling back");
    return database_->execute("ROLLBACK");
  }

private:
  explicit Transaction(const Database &database) noexcept : database_(&database) {}

  const Database *database_;
};

void report_failed_rollback(const std::string &error) {
  std::fprintf(stderr, "sqlite_transfer: cannot roll back: %s\n", error.c_str());
}

Result<> transfer(const char *path, const char *from, const char *to, std::int64_t amount) {
  auto database = Database::open(path);
  if (!database)
    return std::unexpected(database.error());
  RASK_ENSURE { database->close(); };

  auto begun = Transaction::begin(*database);
  if (!begun)
    return std::unexpected(begun.error());
  Transaction tx = std::move(*begun);
  auto guard = rask::ensure(tx, [&] { return tx.rollback(); }).or_else(report_failed_rollback);

  if (auto credited = database->add_to_balance(to, amount); !credited)
    return credited;
  if (auto debited = database->add_to_balance(from, -amount); !debited)
    return debited;
  return tx.commit();
}

/// 0 unless all of `text` is a number.
std::int64_t parse_amount(const std::string &text) {
  std::int64_t amount = 0;
  const char *const end = text.data() + text.size();
  return std::from_chars(text.data(), end, amount).ptr == end ? amount : 0;
}

} // namespace

int main(int argc, char **argv) {
  const std::int64_t amount = argc == 5 ? parse_amount(argv[4]) : 0;
  if (amount <= 0) {
    std::fputs("usage: sqlite_transfer DATABASE FROM TO AMOUNT (a positive integer)\n", stderr);
    return 2;
  }
  if (const auto done = transfer(argv[1], argv[2], argv[3], amount); !done) {
    std::fprintf(stderr, "sqlite_transfer: %s: %s\n", argv[1], done.error().c_str());
    return 1;
  }
  std::puts("committed");
}
