// A transaction that only answers questions has nothing to commit.
// RUN: %expect %s
#include <string>

struct Rows {
  int size() const;
  void expect_none() const;
};

class [[rask::linear]] Work {
public:
  Work();
  [[rask::fallback]] ~Work();
  Rows exec(const std::string &sql);
  bool put(int key);
  int get(int key);
  template <class F> void for_each(F visit) { visit(get(0)); }
  [[rask::consumes]] void commit();
};

int a_result_that_is_used() { Work work; return work.get(1); }
void a_result_that_is_dropped() { Work work; work.get(1); } // expect: leak
bool a_status() { Work work; return work.put(1); } // expect: leak
void a_visitor() { Work work; work.for_each([](int) {}); }
void only_checked(const std::string &sql) { Work work; work.exec(sql).expect_none(); } // expect: leak

void a_select(const std::string &table) { Work work; work.exec("select * from " + table); }
void a_keyword_alone() { Work work; work.exec("BEGIN"); }
void a_name_alone() { Work work; work.exec("show"); } // expect: leak
int an_insert() { Work work; return work.exec("INSERT INTO t VALUES (1)").size(); } // expect: leak

static int count(Work &work) { return work.exec("SELECT 1").size(); }
static void print(Work &work) { count(work); }
static void fill(Work &work) { if (!count(work)) work.put(1); }
void unseen(Work &work);

void a_helper_that_asks() { Work work; print(work); }
void a_helper_that_writes() { Work work; fill(work); } // expect: leak
void a_helper_after_the_end() { Work work; work.commit(); print(work); } // expect: use-after-consume
void committed() { Work work; fill(work); work.commit(); }
