#include "database.hpp"

#include <rask/ensure.hpp>

Outcome transfer(Database &db, int from, int to, long cents) {
  Transaction tx = db.begin();
  auto undo = rask::ensure(tx, [&] { tx.rollback(); }); // On every exit that has not committed.
  if (tx.balance(from) < cents)
    return Outcome::no_funds;

  tx.set_balance(from, tx.balance(from) - cents);
  tx.set_balance(to, tx.balance(to) + cents);
  if (tx.commit())
    return Outcome::done;
  return Outcome::conflict;
}
