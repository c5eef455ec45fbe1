// RUN: %expect %s
#include "Inputs/types.hpp"
// transfer_ok
bool a1(int db,int n){ Txn t(db);
 if(n<=0||!t.exec("debit")){t.rollback();return false;}
 if(!t.exec("credit")){t.rollback();return false;}
 return t.commit(); }
// transfer_bug
bool a2(int db,int n){ Txn t(db);
 if(!t.exec("debit")){t.rollback();return false;}
 if(n>1000){ logmsg("limit");
  return false; } // expect: leak
 return t.commit(); }
// rollback_after_failed_commit
bool a3(int db){ Txn t(db); t.exec("x");
 if(!t.commit()){
  t.rollback(); // expect: double-consume
  return false;}
 return true; }
// try_rethrow_ok
void a4(int db){ Txn t(db);
 try{ t.must("a"); t.must("b"); }
 catch(...){ t.rollback(); throw; }
 t.commit(); }
// commit_in_try_ok
bool a5(int db){ Txn t(db);
 try{ t.must("a"); t.commit(); return true; }
 catch(...){ t.rollback(); }
 return false; }
// throw_bug
void a6(int db,const std::vector<string>& v){ Txn t(db);
 for(auto& s:v)
  t.must(s); // expect: leak-on-throw
 t.commit(); }
// catch_std_exception_ok
bool a7(int db){ Txn t(db);
 try{ t.must("a"); }
 catch(const std::exception& e){ logmsg(e.what()); t.rollback(); return false; }
 return t.commit(); }
// batch_ok
void a8(int db,const std::vector<string>& rows){ Txn t(db); int n=0;
 for(const auto& r:rows){ t.exec(r);
  if(++n%100==0){ t.commit(); t=Txn(db); } }
 t.commit(); }
// batch_bug
void a9(int db,const std::vector<string>& rows){ Txn t(db); int n=0;
 for(const auto& r:rows){ t.exec(r);
  if(++n%100==0)
   t=Txn(db); } // expect: leak
 t.commit(); }
// retry_ok
bool a10(int db){ for(int i=0;i<3;++i){ Txn t(db);
  if(!t.exec("u")){t.rollback();continue;}
  if(t.commit()) return true; }
 return false; }
// retry_bug
bool a11(int db){ for(int i=0;i<3;++i){ Txn t(db);
  if(!t.exec("u"))
   continue; // expect: leak
  if(t.commit()) return true; }
 return false; }
// dial_retry_ok
Res<Conn> a12(const string& h){ auto c=Conn::dial(h);
 for(int i=0;!c&&i<5;++i){ logmsg("retry"); c=Conn::dial(h); }
 if(c) c->send("hello");
 return c; }
// dial_health_bug
Res<Conn> a13(const string& h){ auto c=Conn::dial(h);
 if(!c||!c->healthy())
  c=Conn::dial("backup"); // expect: leak
 return c; }
// best_of_ok
std::optional<Conn> a14(const std::vector<string>& hs){ std::optional<Conn> best;
 for(auto& h:hs){ auto c=Conn::dial(h); if(!c) continue;
  if(!best) best=move(*c);
  else if(c->id<best->id){ best->close(); best=move(*c); }
  else c->close(); }
 return best; }
// best_of_bug
std::optional<Conn> a15(const std::vector<string>& hs){ std::optional<Conn> best;
 for(auto& h:hs){ auto c=Conn::dial(h); if(!c) continue;
  if(!best||c->id<best->id)
   best=move(*c); // expect: leak
  else c->close(); }
 return best; }
// accept_ok
void a16(){ while(auto c=accept_one()){
  while(auto l=c->line()){ if(*l=="QUIT") break; c->send(*l); }
  c->close(); } }
// accept_bug
void a17(int max){ while(auto c=accept_one()){
  if(--max<0)
   break; // expect: leak
  recycle(move(*c)); } }
// proxy_ok
Res<void> a18(){ auto a=Conn::dial("a"); auto b=Conn::dial("b");
 if(!a||!b){ if(a) a->close(); if(b) b->close(); return std::unexpected(Err{1}); }
 while(auto l=a->line()) b->send(*l);
 a->close(); b->close(); return {}; }
// proxy_bug
Res<void> a19(){ auto a=Conn::dial("a"); if(!a) return std::unexpected(a.error());
 auto b=Conn::dial("b");
 if(!b) return std::unexpected(b.error()); // expect: leak
 a->close(); b->close(); return {}; }
// log_id_after
void a20(Conn c){ c.send("bye");
 recycle(move(c));
 logmsg(std::to_string(c.id)); } // expect: use-after-consume
// router_ok
void a21(std::string_view p,Reply r){
 if(p.empty()) return move(r).fail(400);
 if(p=="/ping") move(r).ok("pong");
 else if(p.starts_with("/u/")) move(r).ok(string(p.substr(3)));
 else move(r).fail(404); }
// router_missing_return
void a22(std::string_view p,Reply r){
 if(p.empty()) move(r).fail(400);
 logmsg(p);
 move(r).ok("x"); } // expect: double-consume
enum class Op{Get,Put,Del};
// switch_ok
void a23(Op o,Reply r){ switch(o){
 case Op::Get: move(r).ok("v"); break;
 case Op::Put: logmsg("put"); [[fallthrough]];
 case Op::Del: move(r).fail(405); break; } }
// switch_fall_bug
void a24(Op o,Reply r){ switch(o){
 case Op::Get: move(r).ok("v");
 case Op::Put: move(r).fail(1); break; // expect: double-consume
 default: move(r).fail(2); } }
// cancelled_bug
void a25(Reply r,int k){
 if(r.cancelled()) return; // expect: leak
 move(r).ok(std::to_string(k)); }
template<class F> void post(F f){ logmsg("run"); f(); }
// post_ok
void a26(Reply r,string k){ post([r=move(r),k]() mutable {
  if(k.empty()){ move(r).fail(1); return; }
  move(r).ok(k); }); }
// post_bug
void a27(Reply r,string k){ post([r=move(r),k]() mutable {
  if(k.empty()) return; // expect: leak
  move(r).ok(k); }); }
void later(std::move_only_function<void()>);
// erased_bug
void a28(Reply r){ logmsg("q");
 later([r=move(r)]() mutable { move(r).ok(""); }); } // expect: storage
// maybe_call_bug
template<class F> void maybe(F f){
 if(!flaky()) return; // expect: leak
 f(); }
void a29(Reply r){ maybe([r=move(r)]() mutable { move(r).ok(""); }); }
// iife_ok
int a30(Conn c){ const int n=[&]{ int k=0; while(c.line()) ++k; c.close(); return k; }();
 logmsg("done"); return n; }
// helper_lambda_ok
void a31(Reply r,int v){ auto bad=[](Reply x,int c){ logmsg("bad"); move(x).fail(c); };
 if(v<0) return bad(move(r),400);
 if(v>9) return bad(move(r),413);
 move(r).ok(""); }
// parser_ok
Res<int> a32(Conn c){ RASK_ENSURE{c.close();}; int n=0;
 for(;;){ auto l=c.line(); if(!l) return std::unexpected(Err{1});
  if(l->empty()) break;
  if(l->find(':')==string::npos) return std::unexpected(Err{2}); ++n; }
 return n; }
// guard_late
int a33(Conn c){ auto l=c.line();
 if(!l) return -1; // expect: leak
 RASK_ENSURE{c.close();};
 return l->size(); }
// guard_dismiss_ok
bool a34(int db){ Txn t(db); auto g=rask::ensure([&]{t.rollback();});
 t.must("a"); if(!t.exec("b")) return false;
 g.dismiss(); return t.commit(); }
// guard_no_dismiss
void a35(int db){ Txn t(db);
 auto g=rask::ensure([&]{t.rollback();}); // expect: double-consume
 t.must("a");
 t.commit(); }
// guard_flag_ok
void a36(int db){ Txn t(db); bool ok=false;
 RASK_ENSURE{ if(ok) t.commit(); else t.rollback(); };
 t.must("a"); t.must("b"); ok=true; }
// guard_committed_ok
void a37(int db){ Txn t(db); bool done=false;
 RASK_ENSURE{ if(!done) t.rollback(); };
 t.must("a"); t.commit(); done=true; }
// guard_inner_scope
void a38(Conn c){ { RASK_ENSURE{c.close();};
  c.send("a"); }
 c.send("b"); } // expect: use-after-consume
// guard_throws
void a39(int db){ Txn t(db);
 RASK_ENSURE{ if(!t.commit()) throw Err{1}; }; // expect: ensure
 t.exec("x"); }
// dismiss_early
void a40(int db){ Txn t(db); auto g=rask::ensure([&]{t.rollback();});
 t.must("a"); g.dismiss();
 t.must("b"); // expect: leak-on-throw
 t.commit(); }
// goto_ok
int a41(int db){ int rc=-1; Txn t(db);
 if(!t.exec("a")) goto fail;
 if(!t.exec("b")) goto fail;
 t.commit(); return 0;
fail: t.rollback(); return rc; }
// status_ok
int a42(int db){ Txn t(db); int rc=sql(db,"a");
 if(rc==0) rc=sql(db,"b");
 if(rc!=0) t.rollback();
 logmsg("x");
 if(rc==0) t.commit();
 return rc; }
// optional_txn_ok
void a43(int db,bool atomic){ std::optional<Txn> t;
 if(atomic) t.emplace(db);
 sql(db,"x");
 if(atomic) t->commit(); }
// optional_reset_bug
void a44(int db){ std::optional<Txn> t(std::in_place,db);
 if(t->exec("x")){ t->commit(); return; }
 t.reset(); } // expect: leak
// lock_ok
void a45(std::mutex& m,Conn c){ std::unique_lock l(m);
 if(!c.healthy()){ l.unlock(); c.close(); return; }
 recycle(move(c)); }
// reconnect_ok
bool a46(Conn& c){ if(c.healthy()) return true;
 auto n=Conn::dial("h"); if(!n) return false;
 std::exchange(c,move(*n)).close(); return true; }
// reconnect_bug
bool a47(Conn& c){ if(c.healthy()) return true;
 c.close(); // expect: consume-borrowed
 auto n=Conn::dial("h"); if(!n) return false;
 c=move(*n); return true; }
// broadcast_bug
void a48(Reply r,const std::vector<int>& v){
 for(int x:v) if(x<0){
  move(r).fail(x); return; }
 if(v.empty()) return; // expect: leak
 move(r).ok(""); }
// monadic_ok
std::optional<int> a49(){ return accept_one().and_then([](Conn c)->std::optional<Conn>{
  if(!c.send("hi")){c.close();return std::nullopt;} return c; })
 .transform([](Conn c){int i=c.id;c.close();return i;}); }
// probe_discard
bool a50(const string& h){ logmsg(h);
 return Conn::dial(h).has_value(); } // expect: leak
#define TRY(v,e) auto v##_r=(e); if(!v##_r) return std::unexpected(v##_r.error()); auto v=move(*v##_r)
// try_macro_ok
Res<void> a51(){ TRY(a,Conn::dial("a")); RASK_ENSURE{a.close();};
 TRY(b,Conn::dial("b")); b.send("x"); b.close(); return {}; }
// try_macro_bug
Res<void> a52(){ TRY(a,Conn::dial("a"));
 TRY(b,Conn::dial("b")); // expect: leak
 a.close(); b.close(); return {}; }
// sock_ok
void a53(const std::vector<int>& v){ Sock s;
 for(int x:v){ if(!s) s.open(1); s.put(x); if(x==0) s.close(); }
 if(s) s.close(); }
// sock_reopen
void a54(const std::vector<int>& v){ Sock s;
 for(int x:v){
  s.open(x); // expect: leak
  s.put(x); }
 if(s) s.close(); }
bool offer(RASK_TRY_CONSUMES Conn&);
// offer_ok
void a55(Conn c){ int n=0;
 while(!offer(c)){ if(++n==3){ c.close(); return; } logmsg("full"); } }
// offer_bug
void a56(Conn c){ bool q=offer(c);
 if(q)
  c.send("queued"); // expect: use-after-consume
 else c.close(); }
// pair_ok
std::pair<Conn,Conn> mkpair();
void a57(){ auto [r,w]=mkpair(); w.send("x"); w.close();
 while(r.line()){} r.close(); }
// pair_bug
int a58(){ auto [r,w]=mkpair(); w.send("x"); w.close();
 if(!r.line()) return 1; // expect: leak
 r.close(); return 0; }
// ternary_ok
void a59(int db,bool dry){ Txn t(db); bool ok=t.exec("a")&&t.exec("b");
 (ok&&!dry)?(void)t.commit():t.rollback(); }
// algo_ok
bool a60(int db,const std::vector<string>& v){ Txn t(db);
 bool ok=std::ranges::all_of(v,[&](const string& s){return t.exec(s);});
 if(ok) return t.commit();
 t.rollback(); return false; }
// with_txn_ok
template<class F> auto with_txn(int db,F&& f){ Txn t(db);
 auto g=rask::ensure([&]{t.rollback();});
 auto r=std::forward<F>(f)(t); g.dismiss(); t.commit(); return r; }
int a61(){ return with_txn(1,[](Txn& t){t.must("x");return 1;}); }
// with_txn_bug
int a62(){ return with_txn(1,[](Txn& t){
  if(!t.exec("x"))
   t.rollback(); // expect: consume-borrowed
  return 1;}); }
// array_ok
void a63(){ std::array<Conn,3> cs{Conn(1),Conn(2),Conn(3)};
 for(auto& c:cs) c.send("x");
 for(std::size_t i=0;i<cs.size();++i) cs[i].close(); }
// do_while0_bug
int a64(Conn c){ int rc=-1;
 do{ if(!c.send("a")) break; if(!c.line()) break; c.close(); rc=0; }while(0);
 return rc; } // expect: leak
// do_while0_ok
int a65(Conn c){ int rc=-1;
 do{ if(!c.send("a")) break; if(!c.line()) break; recycle(move(c)); rc=0; }while(0);
 if(rc<0) c.close();
 return rc; }
// catch_swallow
int a66(int db){ Txn t(db);
 try{ t.must("a"); }catch(...){
  return -1; } // expect: leak
 t.commit(); return 0; }
