"""--suggest proposes the marks with which gradual code passes the full discipline."""

from gate import INCLUDE, GateTest

# Each mark is left out, and has to come back.
MARKED = """\
bool busy();
void shut([[rask::consumes]] File &file) { file.close(); }
bool try_shut([[rask::try_consumes]] File &file) {
  if (busy()) return false;
  file.close();
  return true;
}
[[rask::owner]] File *make() { return new File; }
void peek(File &file) { file.read(); }
void use() {
  File first;
  peek(first);
  shut(first);
  File second;
  if (!try_shut(second)) second.close();
  File *third = make();
  third->close();
  delete third;
}
"""


def without_marks(text):
    for mark in ("consumes", "try_consumes", "owner"):
        text = text.replace(f"[[rask::{mark}]] ", "")
    return text


class Suggest(GateTest):
    def test_suggestions_are_no_faults(self):
        self.sources(a=without_marks(MARKED))
        self.assertEqual(self.check(0, "--suggest").findings,
                         ["a.cpp:3 suggest", "a.cpp:4 suggest", "a.cpp:9 suggest"])
        self.assertEqual(self.read("a.cpp"), INCLUDE + without_marks(MARKED))

    def test_the_written_marks_pass_the_full_discipline(self):
        self.sources(a=without_marks(MARKED))
        self.check(1)
        self.check(0, "--suggest", "--fix")
        self.assertEqual(self.read("a.cpp"), INCLUDE + MARKED)
        self.check(0)
        self.assertEqual(self.check(0, "--suggest").findings, [])

    def test_the_mark_goes_on_the_declaration_that_callers_see(self):
        self.write("shut.hpp", "void shut(File &file);\n")
        self.sources(a='#include "shut.hpp"\nvoid shut(File &file) { file.close(); }\n',
                     b='#include "shut.hpp"\nvoid use() { File file; shut(file); }\n')
        self.check(0, "--suggest", "--fix")
        self.assertEqual(self.read("shut.hpp"), "void shut([[rask::consumes]] File &file);\n")
        self.check(0)

    def test_a_file_that_has_the_macros_gets_a_macro(self):
        start = "#include <rask/marks.h>\n"
        self.sources(a=start + "void shut(File &file) { file.close(); }\n")
        self.check(0, "--suggest", "--fix")
        self.assertIn("void shut(RASK_CONSUMES File &file)", self.read("a.cpp"))

    def test_a_token_ends_where_its_issuer_takes_it_back(self):
        marked = """\
struct [[rask::linear]] Slot { Slot(int); Slot(Slot &&); int byte() const; };
struct Issuer {
  virtual Slot acquire();
  [[rask::unchecked]] virtual void release(Slot slot) {}
  void relay(Slot slot) { release(static_cast<Slot &&>(slot)); }
};
struct Pipe : Issuer {
  int last;
  [[rask::unchecked]] void release(Slot slot) override { last = slot.byte(); }
};
struct Worker { void run(Slot slot) { slot.byte(); } };
"""
        self.sources(a=marked.replace("[[rask::unchecked]] ", ""))
        self.check(1, "--suggest", "--fix")
        self.assertEqual(self.read("a.cpp"), INCLUDE + marked)
        self.assertEqual(self.check(1).findings, ["a.cpp:12 leak"])

    def test_no_mark_is_guessed_for_what_no_mark_can_say(self):
        self.sources(a="bool busy();\nvoid sometimes(File &file) { if (busy()) file.close(); }\n")
        self.assertEqual(self.check(0, "--suggest").findings, [])
