#include "database.hpp"

Outcome transfer(Database &db, int from, int to, long cents) {
  Transaction tx = db.begin();
  if (tx.balance(from) < cents)
    return Outcome::no_funds;

  tx.set_balance(from, tx.balance(from) - cents);
  tx.set_balance(to, tx.balance(to) + cents);
  if (tx.commit())
    return Outcome::done;
  tx.rollback();
  return Outcome::conflict;
}
