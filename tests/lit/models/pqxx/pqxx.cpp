// RUN: %expect %s -- -std=c++17
#include <pqxx/pqxx>

bool flip() noexcept;
void fill(pqxx::transaction_base &into);

void committed(pqxx::connection &c) { pqxx::work tx(c); tx.exec("a"); tx.commit(); }
void aborted(pqxx::connection &c) { pqxx::work tx(c); tx.exec("a"); tx.abort(); }
void forgotten(pqxx::connection &c) { pqxx::work tx(c); tx.exec("a"); } // expect: leak
void forgotten_robust(pqxx::connection &c) { pqxx::robusttransaction<> tx(c); tx.exec_params("a", 1); } // expect: leak
void forgotten_inner(pqxx::work &outer) { pqxx::subtransaction tx(outer); tx.exec("a"); } // expect: leak
void rolled_back_early(pqxx::connection &c) { pqxx::work tx(c); tx.exec("a"); if (flip()) return; tx.commit(); }
void rolled_back_by_throw(pqxx::connection &c) { pqxx::work tx(c); tx.exec("a"); if (flip()) throw 1; tx.commit(); }
void unchanged(pqxx::connection &c) { pqxx::work tx(c); tx.quote(1); }
void twice(pqxx::connection &c) { pqxx::work tx(c); tx.commit(); tx.commit(); } // expect: double-consume
void late(pqxx::connection &c) { pqxx::work tx(c); tx.commit(); tx.exec("a"); } // expect: use-after-consume
void quoted_late(pqxx::connection &c) { pqxx::work tx(c); tx.commit(); tx.quote(1); tx.esc("a"); tx.conn(); }
void lent(pqxx::connection &c) { pqxx::work tx(c); fill(tx); tx.commit(); }
void borrowed(pqxx::work &tx) { tx.exec("a"); }
static void finish(pqxx::work &tx) { tx.commit(); }
void by_callee(pqxx::connection &c) { pqxx::work tx(c); tx.exec("a"); finish(tx); }
static void finish_any(pqxx::transaction_base &tx) { tx.commit(); }
void by_base(pqxx::connection &c) { pqxx::work tx(c); tx.exec("a"); finish_any(tx); }
void handled(pqxx::connection &c) { pqxx::work tx(c); try { tx.exec("a"); tx.commit(); } catch (...) { tx.abort(); } }
void immediate(pqxx::connection &c) { pqxx::nontransaction tx(c); tx.exec("a"); }
