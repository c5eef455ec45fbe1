// RUN: %expect %s
#include "Inputs/types.hpp"
#include <coroutine>
#include <map>
#include <thread>
#include <future>
// raii_ok
class Scoped{ std::optional<Txn> t_; public:
 explicit Scoped(int db):t_(std::in_place,db){}
 Scoped(Scoped&& o) noexcept:t_(std::exchange(o.t_,std::nullopt)){}
 ~Scoped(){ if(t_) t_->rollback(); }
 void commit(){ if(!t_) return; t_->commit(); t_.reset(); } };
// raii_no_reset
class Scoped2{ std::optional<Txn> t_; public:
 explicit Scoped2(int db):t_(Txn(db)){}
 ~Scoped2(){ if(t_) t_->rollback(); }
 void commit(){ if(t_)
  t_->commit(); } }; // expect: consume-borrowed
// raii_sock_ok
class Client{ Sock s_; public: Client()=default;
 Client(Client&& o) noexcept:s_(move(o.s_)){}
 Client& operator=(Client&& o) noexcept { if(this!=&o){ if(s_) s_.close(); s_=move(o.s_);} return *this; }
 ~Client(){ if(s_) s_.close(); }
 void connect(int p){ if(s_) s_.close(); s_.open(p); } };
// raii_assign_bug
class Client2{ Sock s_; public:
 Client2& operator=(Client2&& o) noexcept {
  s_=move(o.s_); // expect: leak
  return *this; }
 ~Client2(){ if(s_) s_.close(); } };
// dtor_forgets
class Bridge{ Conn a_{1},b_{2}; public:
 void pump(){ if(auto l=a_.line()) b_.send(*l); }
 ~Bridge(){ a_.close();
 } }; // expect: leak
// ctor_throw_bug
class Auth{ Conn c_; public:
 Auth(int p):c_(p){
  if(!c_.send("AUTH")) throw Err{1}; } // expect: leak-on-throw
 ~Auth(){c_.close();} };
// ctor_throw_ok
class Auth2{ Conn c_; public:
 Auth2(int p):c_(p){ if(!c_.send("AUTH")){ c_.close(); throw Err{1}; } }
 ~Auth2(){c_.close();} };
// plain_struct
struct Job{ string name;
 Reply r; }; // expect: storage
// map_field
class Pending{ int next=0;
 std::map<int,Reply> m; }; // expect: storage
struct RASK_LINEAR Req{ string path; Conn c; Reply r; };
// agg_ok
void b1(Req q){ if(q.path.empty()) move(q.r).fail(1); else move(q.r).ok(q.path);
 recycle(move(q.c)); logmsg(q.path); }
// agg_bug
void b2(Req q){ if(q.path.empty()){ move(q.r).fail(1);
  return; } // expect: leak
 move(q.r).ok(""); q.c.close(); }
// agg_build_ok
std::optional<Req> b3(Reply r){ auto c=Conn::dial("h");
 if(!c){ move(r).fail(502); return {}; }
 return Req{.path="/",.c=move(*c),.r=move(r)}; }
struct Idle{}; struct RASK_LINEAR Shake{Conn c;int tries;}; struct RASK_LINEAR Ready{Conn c;};
using St=std::variant<Idle,Shake,Ready>;
// fsm_ok
St b4(St s){ return std::visit(ov{
 [](Idle)->St{ auto c=Conn::dial("h"); if(!c) return Idle{}; return Shake{move(*c),0}; },
 [](Shake h)->St{ if(h.c.line()) return Ready{move(h.c)}; if(++h.tries<3) return h; h.c.close(); return Idle{}; },
 [](Ready r)->St{ return r; }},move(s)); }
// fsm_bug
St b5(St s){ return std::visit(ov{ [](Idle i)->St{return i;},
 [](Shake h)->St{ if(h.c.line()) return Ready{move(h.c)};
  return Idle{}; }, // expect: leak
 [](Ready r)->St{ return r; }},move(s)); }
// fsm_inplace_ok
void b6(St& s){ if(auto* h=std::get_if<Shake>(&s)){
  if(h->c.line()){ Conn c=move(h->c); s=Ready{move(c)}; }
  else { h->c.close(); s=Idle{}; } } }
// fsm_inplace_bug
void b7(St& s){ if(auto* r=std::get_if<Ready>(&s)){
  if(!r->c.healthy())
   s=Idle{}; } } // expect: leak
// fsm_generic_ok
void b8(St s){ std::visit([](auto&& x){ using T=std::decay_t<decltype(x)>;
  if constexpr(!std::is_same_v<T,Idle>) x.c.close(); },move(s)); }
// fsm_loop_ok
void b9(){ St s; while(!std::holds_alternative<Ready>(s)) s=b4(move(s));
 auto& r=std::get<Ready>(s); r.c.send("x"); r.c.close(); }
// fsm_member_ok
class Machine{ St s_; public: void tick(){ s_=b4(move(s_)); }
 ~Machine(){ b8(move(s_)); } };
// builder_ok
class RASK_LINEAR Build{ string h_; public: Build(); Build(Build&&); Build& operator=(Build&&);
 Build&& hdr(string s)&&{ h_+=s; return move(*this); }
 Build body(string s)&&{ h_+=s; return move(*this); }
 Build& add(string s)&{ h_+=s; return *this; }
 int send()&&; };
int b10(bool a){ auto b=Build().hdr("x").body("y"); if(a) b.add("a").add("b"); return move(b).send(); }
// builder_unsent
void b11(){ logmsg("x");
 Build().hdr("x").hdr("y"); } // expect: leak
// builder_reassign_ok
int b12(const std::vector<string>& v){ Build b;
 for(auto& s:v) b=move(b).body(s);
 return move(b).send(); }
// builder_twice
int b13(){ Build b; b.add("x"); int rc=move(b).send();
 if(rc==503)
  rc=move(b).send(); // expect: double-consume
 return rc; }
// iface_ok
struct RASK_LINEAR Sink{ virtual ~Sink()=default; virtual bool write(int)=0; RASK_CONSUMES virtual void finish()=0; };
class Net final:public Sink{ Conn c_; public: explicit Net(Conn c):c_(move(c)){}
 bool write(int) override {return c_.send("x");}
 RASK_CONSUMES void finish() override { c_.send("end"); c_.close(); } };
struct Null:Sink{ bool write(int) override {return true;} RASK_CONSUMES void finish() override {} };
// factory_ok
std::unique_ptr<Sink> mksink(const string& u){ if(u=="null") return std::make_unique<Null>();
 auto c=Conn::dial(u); if(!c) return nullptr;
 return std::make_unique<Net>(move(*c)); }
// factory_use_bug
bool b14(){ auto s=mksink("x"); if(!s) return false;
 if(!s->write(1)) return false; // expect: leak
 s->finish(); return true; }
// decorator_ok
class Tee:public Sink{ std::unique_ptr<Sink> a_,b_; public:
 Tee(std::unique_ptr<Sink> a,std::unique_ptr<Sink> b):a_(move(a)),b_(move(b)){}
 bool write(int x) override {return a_->write(x)&&b_->write(x);}
 RASK_CONSUMES void finish() override { a_->finish(); b_->finish(); } };
// decorator_bug
class Buf:public Sink{ std::unique_ptr<Sink> a_; int n=0; public:
 bool write(int) override {return ++n;}
 RASK_CONSUMES void finish() override {
  if(n==0) return; // expect: leak
  a_->write(n); a_->finish(); } };
// override_inherits
struct Heir:Sink{ bool write(int) override;
 void finish() override; };
// shared_bug
void b15(Conn c){
 auto p=std::make_shared<Conn>(move(c)); // expect: storage
 p->send("x"); }
// handler_iface_bug
struct Handler{ virtual void handle(int,Reply)=0; };
struct Echo:Handler{ void handle(int k,Reply r) override {
 if(k<0) throw Err{k}; // expect: leak-on-throw
 move(r).ok(""); } };
// chain_ok
struct Mw:Handler{ Handler* next; void handle(int k,Reply r) override {
 if(!next){ move(r).fail(500); return; }
 next->handle(k+1,move(r)); } };
// fold_ok
template<class... C> void close_all(C... c){ (c.close(),...); }
void b16(){ Conn a(1),b(2); Sock s; s.open(1); a.send("x"); close_all(move(a),move(b),move(s)); }
// tmpl_bug
template<class T> T pick(bool f,T a,T b){
 if(f) return a; // expect: leak
 a.close(); return b; }
void b17(){ pick(flaky(),Conn(1),Conn(2)).close(); }
// box_ok
template<class T> struct Timed{ T v; long at; };
void b18(){ Timed<Conn> t{Conn(1),5}; if(t.at>3) t.v.close(); else recycle(move(t.v)); }
struct Task{ struct promise_type{ Task get_return_object(); std::suspend_never initial_suspend(); std::suspend_never final_suspend() noexcept; void return_void(); void unhandled_exception(); }; };
struct Io{ bool await_ready(); void await_suspend(std::coroutine_handle<>); int await_resume(); };
Io aread(Conn&);
// coro_ok
Task b19(Conn c){ RASK_ENSURE{c.close();};
 for(;;){ int n=co_await aread(c); if(n<=0) co_return; c.send("x"); } }
// coro_bug
Task b20(Conn c,Reply r){ int n=co_await aread(c); c.close();
 if(n<0) co_return; // expect: leak
 move(r).ok(""); }
// coro_spawn_ok
Task b21(){ while(auto c=accept_one()){ if(co_await aread(*c)<0){c->close();continue;} b19(move(*c)); } }
// coro_uac
Task b22(Conn c){ auto io=aread(c); co_await io; c.close();
 co_await aread(c); } // expect: use-after-consume
// coro_try_ok
Task b23(Conn c,Reply r){ int n=-1; try{ n=co_await aread(c); }catch(...){ logmsg("e"); }
 c.close(); if(n<0) move(r).fail(1); else move(r).ok(""); }
// pool_server_ok
class Server{ rask::Pool<Conn> p_; public:
 void add(Conn c){ auto r=p_.try_insert(move(c)); if(!r) r.error().close(); }
 void reap(){ for(auto h:p_.cursor()) if(!p_[h].healthy()) if(auto c=p_.remove(h)) c->close(); }
 ~Server(){ for(auto c:p_.take_all()) c.close(); } };
// pool_full_bug
bool b24(rask::Pool<Conn>& p,Conn c){ auto r=p.try_insert(move(c));
 if(!r) return false; // expect: leak
 return p[*r].send("hi"); }
// pool_inplace_bug
void b25(rask::Pool<Conn>& p){ for(auto h:p.handles()){
  if(!p[h].healthy())
   p[h].close(); } } // expect: consume-borrowed
// pool_drain_bug
void b26(rask::Pool<Reply>& p){ for(auto r:p.take_all()){
  if(r.cancelled()) continue; // expect: leak
  move(r).fail(503); } }
// pool_map_ok
struct Rpc{ rask::Pool<Reply> p; std::map<int,rask::Handle<Reply>> ids;
 void start(int i,Reply r){ ids[i]=p.insert(move(r)); }
 void done(int i){ auto it=ids.find(i); if(it==ids.end()) return;
  auto r=p.remove(it->second); ids.erase(it); if(r) move(*r).ok(""); } };
// pool_remove_bug
void b27(rask::Pool<Conn>& p,rask::Handle<Conn> h){ if(auto* c=p.get(h)){ c->send("bye");
  p.remove(h); } } // expect: leak
using Tex RASK_LINEAR = unsigned*; Tex tex_new(); int tex_load(Tex); void tex_free(RASK_CONSUMES Tex);
// handle_ok
Tex b28(){ Tex t=tex_new(); if(!t) return nullptr;
 if(tex_load(t)!=0){ tex_free(t); return nullptr; }
 return t; }
// handle_bug
int b29(){ Tex a=tex_new(); if(!a) return 1; Tex b=tex_new();
 if(!b) return 2; // expect: leak
 tex_free(a); tex_free(b); return 0; }
// handle_raii_ok
class Texture{ Tex t_=nullptr; public: Texture():t_(tex_new()){}
 Texture(Texture&& o) noexcept:t_(std::exchange(o.t_,nullptr)){}
 Texture& operator=(Texture&& o) noexcept { std::swap(t_,o.t_); return *this; }
 Tex release(){ return std::exchange(t_,nullptr); }
 ~Texture(){ if(t_) tex_free(t_); } };
// handle_uaf
int b30(){ auto t=tex_new(); if(!t) return 0; tex_free(t);
 return tex_load(t); } // expect: use-after-consume
// tracked_ok
class RASK_LINEAR Up:public rask::Tracked{ public: bool part(int);
 RASK_CONSUMES void done(){discharge();} RASK_CONSUMES void abort() noexcept {discharge();} };
bool b31(int n){ Up u; auto g=rask::ensure(u,[&]{u.abort();});
 for(int i=0;i<n;++i) if(!u.part(i)) return false;
 u.done(); return true; }
// tracked_bug
class RASK_LINEAR Up2:public rask::Tracked{ public: RASK_CONSUMES void done(){
 if(flaky()) return; // expect: leak
 discharge(); } };
// thread_ok
void b32(Conn c,Reply r){ std::thread t([](Conn c,Reply r){ c.close(); move(r).ok(""); },move(c),move(r)); t.join(); }
// async_bug
void b33(Conn c){ auto f=std::async(std::launch::async,[c=move(c)]() mutable {
  if(!c.send("x")) return 1; // expect: leak
  c.close(); return 0; }); f.get(); }
// copy_bug
struct RASK_LINEAR Permit{int n;}; Permit acquire(); void release(Permit);
void b34(){ Permit p=acquire(); logmsg("w");
 release(p); } // expect: copy
// affine_bug
struct RASK_AFFINE Nonce{ Nonce(); Nonce(Nonce&&); }; bool sign(Nonce);
bool b35(){ Nonce n; if(flaky()) return false;
 for(int i=0;i<3;++i)
  if(sign(move(n))) return true; // expect: double-consume
 return false; }
// error_carries_ok
struct RASK_LINEAR Back{Conn c;int why;}; std::expected<void,Back> handoff(Conn);
void b36(Conn c){ for(int i=0;i<3;++i){ auto r=handoff(move(c)); if(r) return; c=move(r.error().c); } c.close(); }
// error_carries_bug
int b37(Conn c){ auto r=handoff(move(c));
 if(!r) return r.error().why; // expect: leak
 return 0; }
// typestate_ok
class RASK_LINEAR Tls{ Conn c_; public: explicit Tls(Conn c):c_(move(c)){}
 Conn unwrap()&&{ c_.send("notify"); return move(c_); }
 RASK_CONSUMES void close(){ move(*this).unwrap().close(); } };
// tie_ok
std::tuple<Conn,int> xfer(Conn);
int b38(Conn c){ int n=0,sum=0; do{ std::tie(c,n)=xfer(move(c)); sum+=n; }while(n>0); c.close(); return sum; }
// outparam_bug
bool try_get(std::optional<Conn>& out);
int b39(){ std::optional<Conn> c; try_get(c);
 if(!c||!c->healthy()) return 1; // expect: leak
 c->close(); return 0; }
// lazy_ok
class Lazy{ std::optional<Conn> c_; public:
 Conn& get(){ if(c_&&!c_->healthy()){c_->close();c_.reset();} if(!c_) c_.emplace(1); return *c_; }
 ~Lazy(){ if(c_) c_->close(); } };
// getter_close_bug
void b40(Lazy& l){ Conn& c=l.get(); if(!c.send("x"))
  c.close(); } // expect: consume-borrowed
