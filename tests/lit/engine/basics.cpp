// RUN: %expect %s
#include "resources.hpp"

void borrowed_then_closed() { File f = create(); f.read(); look(f); edit(f); work(); f.close(); }
void never_closed() { File f("a"); f.read(); } // expect: leak
void closed_twice() { File f = create(); f.close(); f.close(); } // expect: double-consume
void used_late() { File f = create(); f.close(); f.read(); } // expect: use-after-consume
int rvalue_member() { File f = create(); return move(f).into_size(); }
void moved_along() { File a = create(), b = move(a); take_rvalue(reopen(move(b))); }
void moved_twice() { File f = create(); take(move(f)); take(move(f)); } // expect: double-consume
File returned() { File f = create(); return f; }
File returned_parameter(File f) { return f; }
File returned_either(File a, File b) {
  if (flip()) { a.close(); return b; }
  return a; // expect: leak
}
void discarded() { create(); } // expect: leak
void cast_to_void() { (void)create(); } // expect: leak
void temporary_borrowed() { look(create()); } // expect: leak
void temporary_consumed() { create().close(); File("a").close(); }
void bare_move() { File f = create(); (void)move(f); look(move(f)); } // expect: leak
void parameter_dropped(File) {} // expect: leak
void rvalue_parameter_dropped(File &&f) { f.read(); } // expect: leak
void overwritten() { File f = create(); f = create(); f.close(); } // expect: leak
void threaded() { File f = create(); f = reopen(move(f)); f = move(f); f.close(); }
void refilled() { File f = create(); f.close(); f = create(); f.close(); }
void forgotten() { File f = create(); rask::forget(move(f)); }
[[rask::unchecked]] void unchecked() { File f = create(); [] { create(); }(); }
void unevaluated(File f) { f.close(); (void)sizeof(f.read()); (void)noexcept(f.close()); }
int global_initializer = create().read(); // expect: leak

// One mistake gives one finding.
void used_twice_late() {
  File f = create();
  f.close();
  f.read(); // expect: use-after-consume
  f.write(1);
}
void forgotten_with_many_exits() {
  File f = create();
  if (flip()) return;
  if (flip()) return;
} // expect: leak
void two_early_exits() {
  File f = create();
  if (flip()) return; // expect: leak
  if (flip()) return; // expect: leak
  f.close();
}

// Borrows.
void borrow_closed(File &f) { f.close(); } // expect: consume-borrowed
void pointer_closed(File *f) { if (f) f->close(); } // expect: consume-borrowed
void borrow_refilled(File &f) { f.close(); f = create(); }
void borrow_refilled_late(File &f) {
  f.close(); // expect: consume-borrowed
  if (flip()) return;
  f = create();
}
void borrow_overwritten(File &f) { f = create(); } // expect: leak
File &current();
void result_closed() { current().close(); } // expect: consume-borrowed
void result_refilled() { File &f = current(); f.close(); f = create(); }
void shut([[rask::consumes]] File &f) { f.close(); }
void shut_pointer(RASK_CONSUMES File *f) { if (!f) return; f->close(); }
void shut_nothing([[rask::consumes]] File &f) { f.read(); } // expect: leak
void calls_shut(File a, File b) { shut(a); shut_pointer(&b); }
void shuts_twice(File a) { shut(a); shut_pointer(&a); } // expect: double-consume
void marks_through_pointer(File f) { auto *p = &shut; p(f); }
void install(void (*)(File &));
void marks_lost() { install(shut); } // expect: incomplete

// References and pointers to places.
void reference() { File f = create(); File &r = f; r.close(); }
void pointer() { File f = create(); File *p = &f; p->close(); f.close(); } // expect: double-consume
void extended() { File &&f = create(); f.close(); }
void extended_const() { const File &f = create(); f.read(); } // expect: leak
void chosen(bool c, File a, File b) { (c ? a : b).close(); (c ? b : a).close(); }
void chosen_once(File a, File b) { File &r = flip() ? a : b; r.close(); } // expect: leak, leak
void repointed(File a, File b) { File *p = &a; p->close(); p = &b; p->close(); }
void repointed_in_loop(File a, File b) {
  File *p = &a;
  while (flip()) { p->read(); p = &b; }
  a.close();
  b.close();
}
void maybe_pointed(File f) { File *p = nullptr; if (flip()) p = &f; if (p) p->close(); else f.close(); }
struct [[rask::linear]] Link { Link *next; int value; };
int walks_a_list(Link *head) { int n = 0; for (Link *l = head; l; l = l->next) n += l->value; return n; }

// Copies, and affine types.
struct [[rask::linear]] Ticket { int id; [[rask::consumes]] void redeem(); };
void use_ticket(Ticket);
void copied() { Ticket a{1}; Ticket b = a; b.redeem(); } // expect: copy
void copied_to_call(Ticket a) { use_ticket(a); } // expect: copy
void copy_assigned(Ticket a, Ticket b) { b.redeem(); b = a; b.redeem(); } // expect: copy
Ticket returned_by_name() { Ticket t{1}; return t; }
int field_after_consume(Ticket t) { t.redeem(); return t.id; } // expect: use-after-consume
struct [[rask::affine]] Id { Id(); [[rask::consumes]] void retire(); };
void affine_dropped() { Id id; Id(); }
void affine_twice() { Id id; id.retire(); id.retire(); } // expect: double-consume
void affine_copied(Id id) { Id other = id; } // expect: copy
struct HoldsId { Id id; };
void affine_field() { HoldsId h; h.id.retire(); }
enum class [[rask::linear]] Permit { Read, Write };
Permit grant();
void spend(Permit);
void enum_spent() { Permit p = grant(); if (p == Permit::Read) work(); spend(move(p)); }
void enum_dropped() { Permit p = grant(); } // expect: leak
void enum_twice() { Permit p = grant(); spend(move(p)); spend(move(p)); } // expect: double-consume

// Pointers to members, explicit destruction and static initialisers.
void member_pointer(File f) { auto end = &File::close; (f.*end)(); }
void member_pointer_twice(File f) { (f.*&File::close)(); f.close(); } // expect: double-consume
void rvalue_member_pointer(File f, int (File::*end)() && noexcept) { (move(f).*end)(); }
void deleted(File *f) { delete f; } // expect: leak
void deleted_after_close([[rask::consumes]] File *f) { f->close(); delete f; }
void first_call_only(File f) { static int size = move(f).into_size(); } // expect: leak
void each_of(File a, File b) { for (File *f : {&a, &b}) f->close(); }
void each_copied(Ticket (&all)[3]) { for (Ticket t : all) t.redeem(); } // expect: copy
void give_up() { panic(); }
void helper_never_returns(File f) { if (flip()) { give_up(); return; } f.close(); }
void repointed_at_borrow(File f) { File &lent = current(), *p = &f; p->close(); p = &lent; p->close(); lent = create(); }
