#pragma once
#include <rask/linear.hpp>
#include <rask/ensure.hpp>
#include <rask/pool.hpp>
#include <algorithm>
#include <array>
#include <expected>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <variant>
#include <vector>
using std::move; using std::string;
struct Err { int code; };
template<class T> using Res = std::expected<T,Err>;
void logmsg(std::string_view) noexcept; bool flaky(); int sql(int,const char*) noexcept;
class RASK_LINEAR Txn { int db_; public:
 explicit Txn(int db):db_(db){sql(db_,"BEGIN");}
 Txn(Txn&& o) noexcept:db_(std::exchange(o.db_,-1)){}
 Txn& operator=(Txn&& o) noexcept {db_=std::exchange(o.db_,-1);return *this;}
 bool exec(const string& s){return sql(db_,s.c_str())==0;}
 void must(const string& s){if(!exec(s)) throw std::runtime_error(s);}
 RASK_CONSUMES bool commit() noexcept {return sql(db_,"COMMIT")==0;}
 RASK_CONSUMES void rollback() noexcept {sql(db_,"ROLLBACK");} };
class RASK_LINEAR Conn { public: int id;
 explicit Conn(int); Conn(Conn&&) noexcept; Conn& operator=(Conn&&) noexcept;
 static Res<Conn> dial(const string&);
 bool send(std::string_view); std::optional<string> line(); bool healthy() const;
 RASK_CONSUMES void close() noexcept; };
class RASK_LINEAR Reply { public: Reply(Reply&&) noexcept; Reply& operator=(Reply&&) noexcept;
 void ok(string) && noexcept; void fail(int) && noexcept; bool cancelled() const; };
class RASK_LINEAR Sock { int fd_=-1; public:
 RASK_EMPTY Sock() noexcept {} Sock(Sock&&) noexcept; Sock& operator=(Sock&&) noexcept;
 RASK_ACQUIRES void open(int); RASK_TESTS_LIVE explicit operator bool() const noexcept {return fd_>=0;}
 void put(int); RASK_CONSUMES void close() noexcept; };
std::optional<Conn> accept_one(); void recycle(Conn) noexcept;
template<class... F> struct ov:F...{using F::operator()...;};
