"""Settings, suppressions and awkward input mean the same in all five hosts."""

import re

import hosts
from project import FLAGS, HEADER, LEAK, LEAK_IF_STRICT, TWO_DISCIPLINES, ProjectTest


class Agreement(ProjectTest):
    def expect(self, source, findings):
        for name, host in hosts.ALL.items():
            with self.subTest(host=name):
                report = host(source, FLAGS)
                self.assertFalse(report.failed, report.output)
                self.assertEqual(report.findings, [(source, *each) for each in findings],
                                 report.output)

    def expect_failure(self, pattern):
        for name, host in hosts.ALL.items():
            with self.subTest(host=name):
                report = host(self.source, FLAGS)
                self.assertTrue(report.failed, report.output)
                self.assertEqual(report.findings, [], report.output)
                self.assertRegex(report.output, pattern)

    def test_crlf_bom_and_unusual_names(self):
        def as_on_windows(text):
            return "\ufeff" + text.replace("\n", "\r\n")

        self.write("mes données/file.hpp", as_on_windows(HEADER))
        text = LEAK.replace("file;", "größe;").replace("file.close", "größe.close")
        self.expect(self.write("mes données/日本 語.cpp", as_on_windows(text)), [(5, "leak")])

    def test_nolint_forms(self):
        self.write("main.cpp", """\
#include "file.hpp"
void a() { File f; } // NOLINT(rask-leak)
// NOLINTNEXTLINE(rask-*)
void b() { File f; }
// NOLINTBEGIN(rask-leak)
void c() { File f; }
// NOLINTEND(rask-leak)
void d() { File f; } // NOLINT
void e() { File f; } // NOLINT(rask-copy)
void f() { File f; }
""")
        self.expect(self.source, [(9, "leak"), (10, "leak")])

    def test_nearest_configuration_sets_the_exception_mode(self):
        self.write("main.cpp", LEAK_IF_STRICT)
        self.write(".rask.json", '{"exceptions": "strict"}')
        self.expect(self.source, [(5, "leak-on-throw")])
        self.write("lax/.rask.json", "{}")
        self.write("lax/file.hpp", HEADER)
        self.expect(self.write("lax/main.cpp", LEAK_IF_STRICT), [])

    def test_discipline(self):
        self.write("main.cpp", TWO_DISCIPLINES)
        self.write(".rask.json", '{"discipline": "full"}')
        self.expect(self.source, [(2, "consume-borrowed"), (3, "leak")])
        self.write(".rask.json", '{"discipline": "gradual"}')
        self.expect(self.source, [(4, "double-consume")])

    def test_unknown_discipline(self):
        path = self.write(".rask.json", '{"discipline": "gradul"}')
        self.expect_failure(re.escape(str(path)) + r":1:.*did you mean 'gradual'")

    def test_a_body_in_a_header_is_inferred(self):
        self.write(".rask.json", '{"discipline": "gradual"}')
        shut = TWO_DISCIPLINES.splitlines()[1]
        self.write("file.hpp", HEADER + shut.replace("static", "inline") + "\n")
        self.write("main.cpp", TWO_DISCIPLINES.replace(shut, ""))
        self.expect(self.source, [(4, "double-consume")])

    def test_a_copy_of_the_header_of_marks_is_enough(self):
        self.write("marks.h", (hosts.ROOT / "include/rask/marks.h").read_text())
        self.write("file.hpp", '#include "marks.h"\n' + HEADER.replace(
            "[[rask::linear]]", "RASK_LINEAR").replace("[[rask::consumes]]", "RASK_CONSUMES"))
        self.expect(self.source, [(5, "leak")])

    def test_models(self):
        self.write(".rask.json", '{"models": ["posix"]}')
        source = self.write("main.c", """\
#include <stdio.h>
void touch(void) {
  fopen("a", "w");
}
""")
        for name, host in hosts.ALL.items():
            with self.subTest(host=name):
                self.assertEqual(host(source, []).findings, [(source, 3, "leak")])

    def test_disable(self):
        self.write(".rask.json", '{"disable": ["rask-leak"]}')
        self.expect(self.source, [])

    def test_exclude(self):
        self.write(".rask.json", '{"exclude": ["vendor"]}')
        self.write("vendor/old.hpp", "inline void old() { File f; }\n")
        self.write("main.cpp", LEAK + '#include "vendor/old.hpp"\n')
        self.expect(self.source, [(5, "leak")])

    def test_unknown_key(self):
        path = self.write(".rask.json", '{"exception": "strict"}')
        self.expect_failure(re.escape(str(path)) + r":1:.*did you mean 'exceptions'")

    def test_unknown_value(self):
        path = self.write(".rask.json", '{"disable": ["rask-leek"]}')
        self.expect_failure(re.escape(str(path)) + r":1:.*did you mean 'rask-leak'")

    def test_code_that_does_not_compile_has_no_findings(self):
        self.write("main.cpp", LEAK.replace("file.close();", "file.close(;"))
        self.expect_failure("[Ee]xpected expression")

    def test_throwing_function_in_a_header(self):
        self.write("file.hpp", HEADER + "inline void may_fail() { throw 1; }\n")
        self.write("main.cpp", LEAK_IF_STRICT)
        self.expect(self.source, [(5, "leak-on-throw")])

    def test_modules_refuse_another_version_of_clang(self):
        ours = self.call("clang", "-dumpversion").partition(".")[0]
        other = "19" if ours != "19" else "22"
        for module in (hosts.ANALYZER, hosts.PLUGIN, hosts.TIDY):
            output = self.call(f"clang++-{other}", f"-fplugin={module}", "-c", "main.cpp", ok=False)
            self.assertRegex(output, f"{module.name} was built for Clang {ours}.* version {other}")
