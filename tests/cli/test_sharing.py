"""Sharing headers among units, and skipping units, changes no finding."""

from gate import INCLUDE, leak
from savings import LARGE, SavingsTest


class Sharing(SavingsTest):
    def test_common_headers_are_parsed_once(self):
        self.write("shared.hpp", "#pragma once\n" + INCLUDE + "inline " + leak("in_header"))
        self.units(**{name: LARGE + '#include "shared.hpp"\n' + leak(name) for name in "abc"})
        counts = self.assert_same(["a.cpp:4 leak", "b.cpp:4 leak", "c.cpp:4 leak",
                                   "shared.hpp:3 leak"])
        self.assertEqual((counts["from shared headers"], counts["shared prefixes"]), (3, 1))

    def test_a_header_that_depends_on_a_macro(self):
        self.write("mode.hpp", INCLUDE + "#ifdef CAREFUL\n#define END file.close()\n#else\n"
                                         "#define END\n#endif\n")
        use = '#include "mode.hpp"\nvoid %s() { File file; END; }\n'
        self.units(a=LARGE + use % "a", b=LARGE + "#define CAREFUL\n" + use % "b",
                   c=LARGE + use % "c")
        counts = self.assert_same(["a.cpp:4 leak", "c.cpp:4 leak"])
        self.assertEqual(counts["from shared headers"], 3)

    def test_headers_that_depend_on_their_order(self):
        self.write("careful.hpp", "#ifndef END\n#define END file.close()\n#endif\n")
        self.write("careless.hpp", "#ifndef END\n#define END\n#endif\n")
        one, other = '#include "careful.hpp"\n', '#include "careless.hpp"\n'
        use = "void %s() { File file; END; }\n"
        self.units(a=LARGE + INCLUDE + one + other + use % "a",
                   b=LARGE + INCLUDE + other + one + use % "b",
                   c=LARGE + INCLUDE + one + other + use % "c")
        self.assert_same(["b.cpp:6 leak"])

    def test_a_system_header_stays_behind_the_code_that_must_not_see_it(self):
        self.write("system/late.hpp", "#pragma once\n" + LARGE + "struct File;\n"
                                      "void put(File &, int);\n")
        early = INCLUDE + "void put([[rask::consumes]] File &, long);\n" \
                          "void %s() { File file; put(file, 1); }\n#include <late.hpp>\n"
        for name in "abc":
            self.write(f"{name}.cpp", early % name)
        self.database(*(self.entry(f"{name}.cpp", "-isystem", "system") for name in "abc"))
        self.assert_same([])
        self.assertIn("'put' would be declared too early",
                      self.check(0, "--no-cache", "--stats").err)

    def test_a_header_is_read_again_unless_it_has_pragma_once(self):
        self.write("once.hpp", "#pragma once\ninline " + leak("NAME"))
        self.write("again.hpp", "inline " + leak("OTHER"))
        text = LARGE + INCLUDE + '#include "once.hpp"\n#include "again.hpp"\n' \
            '#define NAME second\n#define OTHER third\n#include "once.hpp"\n#include "again.hpp"\n'
        self.units(a=text, b=text + "\n", c=text + "\n\n")
        found = self.check(1, "--no-cache", "--full-parse").findings
        self.assertEqual(set(found), {"again.hpp:1 leak", "once.hpp:2 leak"})
        self.assertEqual(self.assert_same(found)["from shared headers"], 3)

    def test_commands_that_differ_in_nothing_that_matters_are_one_parse(self):
        self.write("a.cpp", INCLUDE + "#ifdef LOSE\n" + leak("lose") + "#endif\n")
        self.database(*(self.entry("a.cpp", flag) for flag in ("-DONE", "-DTWO", "-DLOSE")))
        # One worker outlines them all, or each has its own.
        for jobs in ("-j1", "-j2", "-j3"):
            self.assertEqual(self.assert_same(["a.cpp:3 leak"], jobs)["parses"], 2)

    def test_a_unit_with_no_mark_is_parsed_only_for_a_model(self):
        self.units(a=INCLUDE + leak("a"),
                   b=LARGE + '#include <cstdio>\nvoid b() { std::FILE *in = std::tmpfile(); }\n')
        self.assertEqual(self.assert_same(["a.cpp:2 leak"])["units with no mark"], 1)
        self.assertEqual(self.assert_same(["a.cpp:2 leak", "b.cpp:4 leak"],
                                          "--model=posix")["units with no mark"], 0)

    def test_an_edit_to_a_skipped_unit_or_a_shared_header_is_seen(self):
        self.write("shared.hpp", "#pragma once\n")
        self.units(**{name: LARGE + '#include "shared.hpp"\n' for name in "abc"})
        self.check(0)
        self.write("shared.hpp", "#pragma once\n" + INCLUDE + "inline " + leak("added"))
        self.assertEqual(self.check(1).findings, ["shared.hpp:3 leak"])

    def test_a_static_and_a_shared_library_are_one_parse(self):
        self.write("a.cpp", INCLUDE + "#ifdef a_EXPORTS\n"
                                      '#define API __attribute__((visibility("default")))\n'
                                      "#else\n#define API\n#endif\nAPI " + leak("a"))
        self.database(self.entry("a.cpp", "-Da_EXPORTS", "-fPIC"), "a.cpp")
        self.assertEqual(self.assert_same(["a.cpp:7 leak"])["parses"], 1)

    def test_the_same_text_with_other_macros_is_not_taken_for_the_same_tokens(self):
        self.write("body.hpp", "#define JOIN(a, b) a##b\n#define CALL(a, b) JOIN(a, b)\n"
                               "inline void f() { File file; int a, b; file.CALL(PART, se)(); }\n")
        self.write("a.cpp", INCLUDE + '#include "body.hpp"\n')
        self.database(*(self.entry("a.cpp", *flags) for flags in (
            ["-DPART=clo"], ["-DPART=clo", "-DUNUSED"], ["-DPART=u", "-Duse=descriptor"])))
        self.write("file.hpp", "struct [[rask::linear]] File {\n  File(); void descriptor();\n"
                               "  [[rask::consumes]] void close();\n};\n")
        self.assertEqual(self.assert_same(["body.hpp:3 leak"], "-j1")["parses"], 2)

    def test_a_mark_in_text_that_another_unit_has_read_is_seen(self):
        self.units(a=LARGE + INCLUDE + leak("a"), b=LARGE + INCLUDE + leak("b"))
        self.assertEqual(self.assert_same(["a.cpp:4 leak", "b.cpp:4 leak"],
                                          "-j1")["units with no mark"], 0)

    def test_a_system_header_that_only_other_units_include_changes_nothing(self):
        self.write("system/extra.hpp", "#pragma once\n#include <regex>\n#define CAREFUL\n"
                                       "struct File;\nvoid put(File &, int);\nstruct Taken {};\n")
        start = "#include <map>\n"
        wants = start + "#include <extra.hpp>\n" + INCLUDE
        self.units("-isystem", "system", a=wants + leak("a"), b=wants + leak("b"),
                   plain=start + INCLUDE + leak("plain"),
                   macro=start + INCLUDE + "#ifndef CAREFUL\n" + leak("macro") + "#endif\n",
                   overload=start + INCLUDE + "void put([[rask::consumes]] File &, long);\n"
                                              "void overload() { File file; put(file, 1); }\n",
                   clash=start + INCLUDE + "struct Taken {};\n")
        counts = self.assert_same(["a.cpp:4 leak", "b.cpp:4 leak", "macro.cpp:4 leak",
                                   "plain.cpp:3 leak"])
        # The last three are parsed again, from the headers that all have in common.
        self.assertEqual((counts["dropped"], counts["from shared headers"]), (3, 9))
