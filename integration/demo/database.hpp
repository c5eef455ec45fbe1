// The interface of a small database client. The checker needs only these declarations.
#pragma once

class [[rask::linear]] Transaction {
public:
  Transaction(Transaction &&) noexcept;

  long balance(int account) const;
  void set_balance(int account, long cents);

  [[rask::consumes]] bool commit();
  [[rask::consumes]] void rollback();
  [[rask::tests_live]] bool is_live() const;
};

class Database {
public:
  Transaction begin();
};

enum class Outcome { done, no_funds, conflict };
