// RUN: %expect %s -- -idirafter $(llvm-config --includedir)
#include <thread>
#include <vector>
#include <stdexcept>
#include <llvm/Support/Error.h>
using namespace llvm;
void work(); bool ready(); Error step(int); Expected<int> num(StringRef);
// th_bug
int m1(){ std::thread t(work);
 if(!ready()) return 1; // expect: leak
 t.join(); return 0; }
// th_vec_ok
void m2(int n){ std::vector<std::thread> v; for(int i=0;i<n;++i){ std::thread t(work); v.push_back(std::move(t)); }
 for(auto&t:v) t.join(); }
// th_opt_ok
void m3(bool bg){ std::thread t; if(bg) t=std::thread(work); else work();
 if(t.joinable()) t.join(); }
// th_throw
void m4(){ std::thread t(work);
 if(!ready()) throw std::runtime_error("x"); // expect: leak-on-throw
 t.join(); }
// th_twice
void m5(){ std::thread t(work); if(!ready()) t.detach();
 t.join(); } // expect: double-consume
// th_arr_ok
void m6(){ std::thread ts[4]; for(int i=0;i<4;++i) ts[i]=std::thread(work);
 for(auto&t:ts) t.join(); }
// ll_ok
Expected<int> m7(StringRef s){ if(Error e=step(1)) return std::move(e);
 auto n=num(s); if(!n) return n.takeError(); return *n+1; }
// ll_bug
int m8(StringRef s){ auto n=num(s);
 if(!n) return 0; // expect: leak
 return *n; }
// ll_join_ok
Error m9(int n){ Error all=Error::success();
 for(int i=0;i<n;++i) all=joinErrors(std::move(all),step(i));
 return all; }
// ll_print_bug
bool m10(){ if(auto e=step(1)){ errs()<<e;
  return false; } // expect: leak
 return true; }
// ll_handle_ok
int m11(StringRef s){ int v; if(Error e=num(s).moveInto(v)){
  handleAllErrors(std::move(e),[](const ErrorInfoBase&b){errs()<<b.message();}); return -1; }
 return v; }
// ll_two_bug
Expected<int> m12(){ auto a=num("a"); auto b=num("b");
 if(!a) return a.takeError(); // expect: leak
 if(!b) return b.takeError(); return *a+*b; }
