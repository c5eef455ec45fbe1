"""Many units at once: order, shards, and never passing by accident."""

import os
import pty
import subprocess

import hosts
import project
from gate import INCLUDE, GateTest, leak


class Failures(GateTest):
    def assert_fails_alone(self, body, cause, *options):
        self.sources(a=leak("a"), bad=leak("bad") + body, z=leak("z"))
        for _ in ("cold", "with a cache"):
            run = self.check(2, *options)
            self.assertEqual(run.findings, ["a.cpp:2 leak", "z.cpp:2 leak"])
            self.assertIn(f"cannot check bad.cpp: {cause}", run.err)
            self.assertIn("1 unit could not be checked", run.err)
        return run

    def test_compile_error(self):
        run = self.assert_fails_alone("int x = y;\n", "it does not compile")
        self.assertEqual(run.err.count("bad.cpp:3:9: error: use of undeclared identifier 'y'"), 1)

    def test_misspelt_mark(self):
        for mark in ("[[rask::consume]]", "[[nodiscard, rask :: consume]]", "MARK(consume)",
                     "[[using rask: acquires, consume]]"):
            with self.subTest(mark):
                run = self.assert_fails_alone(
                    '#pragma GCC diagnostic ignored "-Wattributes"\n#define MARK(x) [[rask::x]]\n'
                    f"{mark} int f();\n[[rask::unchecked, other::x(rask::y), z]] void g();\n", "it")
                self.assertRegex(run.err, r"bad.cpp:5:\d+: error: unknown rask attribute "
                                          "'consume'; did you mean 'consumes'")
                self.assertNotIn("bad.cpp:6", run.err)

    def test_mark_after_the_definition(self):
        for mark in ("[[rask::linear]]", "RASK_LINEAR"):
            with self.subTest(mark):
                run = self.assert_fails_alone(
                    f"#include <rask/linear.hpp>\nstruct Late {{}};\nstruct {mark} Late;\n"
                    "struct [[deprecated]] Late;\n", "it")
                self.assertRegex(run.err, r"bad.cpp:5:\d+: error: .* must precede definition")
                self.assertNotIn("bad.cpp:6", run.err)

    def test_crash(self):
        self.assert_fails_alone("#pragma clang __debug crash\n", "the checker crashed")

    def test_hang(self):
        os.mkfifo(self.root / "silent.hpp")
        self.sources(bad='#include "silent.hpp"\n')
        self.assertIn("cannot check bad.cpp: timed out after 1 s", self.check(2, "--timeout=1").err)

    def test_missing_file(self):
        run = self.check(2, "gone.cpp", "main.cpp", "--")
        self.assertIn("cannot check gone.cpp: No such file", run.err)
        self.assertEqual(run.findings, ["main.cpp:5 leak"])

    def test_nothing_to_check(self):
        self.assertIn("nothing to check", self.check(2, "--").err)
        self.assertIn("CMAKE_EXPORT_COMPILE_COMMANDS", self.check(2, "-p", "none").err)
        self.database()
        self.assertIn("nothing to check", self.check(2).err)
        self.database("main.cpp")
        self.write(".rask.json", '{"exclude": ["*"]}')
        for names in ([], ["."], ["main.cpp"], ["main.cpp", "--"]):
            self.assertIn("every file is excluded", self.check(2, *names).err)

    def test_names_that_are_no_source_file(self):
        self.database("main.cpp")
        self.write("inc/a.hpp", "")
        self.write("README.md", "")
        for arguments, cause in {
            "inc": "inc: it is a directory", "inc --": "inc: it is a directory",
            "scr": "scr: No such file", "--model posix thread": "thread: No such file",
            "README.md": "README.md: it is not in", "README.md --": "README.md: it is not a C or",
        }.items():
            with self.subTest(arguments):
                self.assertIn(f"cannot check {cause}", self.check(2, *arguments.split()).err)

    def test_inline_files_are_headers(self):
        self.database("main.cpp")
        for name in ("a.inl", "a.ipp"):
            self.write(name, INCLUDE + leak("f"))
            for dashes in ([], ["--"]):
                self.assertEqual(self.check(1, name, *dashes).findings, [f"{name}:2 leak"])

    def test_says_when_it_met_no_linear_type(self):
        self.assertNotIn("no linear type", self.check(1, "main.cpp", "--").err)
        self.write("plain.cpp", "int main() {}\n")
        self.assertIn("met no linear type", self.check(0, "plain.cpp", "--").err)


class Merging(GateTest):
    def test_order_is_that_of_the_paths(self):
        self.sources(c=leak("c"), a=leak("a") + leak("aa"), b="#include <new>\n" + leak("b"))
        serial = self.check(1, "-j1", "--no-cache")
        self.assertEqual(serial.findings,
                         ["a.cpp:2 leak", "a.cpp:3 leak", "b.cpp:3 leak", "c.cpp:2 leak"])
        self.assertEqual(self.check(1, "-j3", "--no-cache"), serial)

    def test_a_finding_in_a_header_appears_once(self):
        self.write("inc/shared.hpp", "template <class T> void lose() { T value; }\ninline "
                   + leak("shared"))
        (self.root / "alias").symlink_to("inc")
        self.sources(a='#include "inc/shared.hpp"\ntemplate void lose<File>();\n',
                     b='#include "alias/../alias/shared.hpp"\nstruct Pipe : File {};\n'
                       "template void lose<Pipe>();\n")
        self.assertEqual(self.check(1).findings, ["inc/shared.hpp:1 leak", "inc/shared.hpp:2 leak"])

    def test_two_findings_at_one_place_both_appear(self):
        self.sources(a="void f() { File one, two; }\n")
        self.assertEqual(self.check(1).findings, ["a.cpp:2 leak"] * 2)

    def test_system_headers_are_left_out(self):
        self.write("vendor/lib.hpp", "inline " + leak("theirs"))
        self.write("main.cpp", INCLUDE + "#include <lib.hpp>\n")
        self.check(1, "main.cpp", "--", "-Ivendor")
        self.check(0, "main.cpp", "--", "-isystem", "vendor")

    def test_shards_together_equal_one_run(self):
        self.sources(**{name: leak(name) for name in "abcde"})
        shards = [self.check(1, f"--shard={index}/3").findings for index in (1, 2, 3)]
        self.assertEqual([len(each) for each in shards], [2, 2, 1])
        self.assertEqual(sorted(sum(shards, [])), self.check(1).findings)
        self.assertIn("checked 0 units", self.check(0, "--shard=6/6").err)

    def test_bom_and_crlf_change_no_position(self):
        text = project.HEADER.replace("#pragma once\n", "").replace("\n", "")
        text += leak("f") + leak("g")
        self.write("main.cpp", text)
        clean = self.check(1, "--format=sarif", "main.cpp", "--")
        self.write("main.cpp", "\ufeff" + text.replace("\n", "\r\n"))
        self.assertEqual(self.check(1, "--format=sarif", "main.cpp", "--"), clean)

    def test_a_nolint_covers_one_line_whatever_ends_it(self):
        lines = [INCLUDE, leak("a"), leak("b")[:-1] + " // NOLINT\n", leak("c"),
                 "// NOLINTNEXTLINE(rask-leak)\n", leak("d"), leak("e")]
        for end in ("\r", "\r\n"):
            self.write("main.cpp", "".join(lines).replace("\n", end))
            self.assertEqual(self.check(1, "main.cpp", "--").findings,
                             [f"main.cpp:{line} leak" for line in (2, 4, 7)])

    def test_progress_shows_only_on_a_terminal(self):
        self.sources(a=leak("a"), b=leak("b"))
        self.assertEqual(self.check(1).err, "rask-check: checked 2 units: 2 findings\n")
        ours, theirs = pty.openpty()
        subprocess.run([hosts.CHECK, "--no-cache"], cwd=self.root, stdout=subprocess.DEVNULL,
                       stderr=theirs)
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal:
            while b"findings" not in shown:
                shown += terminal.read(4096)
        self.assertRegex(shown, rb"\r\[1/2\] .\.cpp\r.*\r\[2/2\] .\.cpp\r +\r+rask-check: checked")
