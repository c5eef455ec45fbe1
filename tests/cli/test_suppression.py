import re

from gate import INCLUDE, GateTest, leak

# Each LEAK has a leak. It is to be reported if the line ends in `!`.
FORMS = """\
LEAK // NOLINT
LEAK // NOLINT: on purpose
LEAK /* NOLINT(rask-leak) */
LEAK // NOLINT(bugprone-x , rask-leak )
LEAK // NOLINT(*)
LEAK // NOLINT(rask-*)
LEAK // NOLINT(r*-l*k)
LEAK // NOLINT (rask-copy), which has no list because of the space
LEAK // NOLINT() !
LEAK // NOLINT(rask-copy) !
LEAK // NOLINT(rask-leak-on-throw) !
LEAK // NOLINT(rask) !
LEAK // NOLINT(-rask-leak) !
LEAK // NOLINTING !
LEAK // NOLINTNEXTLINE(rask-leak) !
LEAK
LEAK // !
// NOLINTNEXTLINE

LEAK // !
// NOLINTBEGIN(rask-leak)
LEAK
// NOLINTBEGIN(rask-copy)
LEAK
// NOLINTEND(rask-copy)
LEAK
// NOLINTEND(rask-leak)
LEAK // !
// NOLINTBEGIN(rask-leak)
LEAK // !
// NOLINTEND
LEAK // !
"""


def unused(run):
    return re.findall(r"^(\S+:\d+):\d+: note: unused (NOLINT\(.*\))", run.err, re.MULTILINE)


class NoLint(GateTest):
    def test_forms(self):
        lines = list(enumerate(FORMS.splitlines(), 2))
        for line_end in ("\n", "\r\n"):
            self.sources(a=line_end.join(line.replace("LEAK", leak(f"f{number}").strip())
                                         for number, line in lines))
            self.assertEqual(self.check(1).findings,
                             [f"a.cpp:{number} leak" for number, line in lines if line[-1:] == "!"])

    def test_unused_names_are_reported_and_do_not_gate(self):
        self.sources(a="void f() { File file; } // NOLINT(rask-leak, rask-copy, bugprone-x)\n"
                       "int x; // NOLINT\n"
                       "// NOLINTBEGIN(rask-*)\n"
                       "#if 0\nint y; // NOLINT(rask-leak)\n#endif\n")
        run = self.check(0)
        self.assertEqual(unused(run),
                         [("a.cpp:2", "NOLINT(rask-copy)"), ("a.cpp:4", "NOLINT(rask-*)")])
        self.assertIn("do not pair up", run.err)
        self.assertEqual(unused(self.check(0)), unused(run))

    def test_one_in_a_header_is_unused_only_if_no_unit_uses_it(self):
        self.write("lose.hpp", "template <class T> void lose() { T t; } // NOLINT(rask-leak)\n")
        self.sources(a='#include "lose.hpp"\n',
                     b='#include "lose.hpp"\ntemplate void lose<File>();\n')
        self.assertEqual(unused(self.check(0)), [])
        self.assertEqual(unused(self.check(0, "--shard=1/2")), [])
        self.write("b.cpp", INCLUDE)
        self.assertEqual(unused(self.check(0)), [("lose.hpp:1", "NOLINT(rask-leak)")])
