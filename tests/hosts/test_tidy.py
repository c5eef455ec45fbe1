"""rask-tidy.so under clang-tidy and the tools that drive it."""

import json
import shutil

import hosts
from project import (COPY, FLAGS, GUARDED, LEAK, LEAK_IF_STRICT, MENDED, TWO_DISCIPLINES,
                     ProjectTest, summary)

LOAD = f"--load={hosts.TIDY}"


class Tidy(ProjectTest):
    def configure(self, **settings):
        self.write(".clang-tidy", json.dumps({"Checks": "-*,rask-*", **settings}))

    def tidy(self, *options, ok=True):
        return self.call("clang-tidy", LOAD, *options, "main.cpp", "--", *FLAGS, ok=ok)

    def setUp(self):
        super().setUp()
        self.configure()

    def test_one_check_for_each_id(self):
        names = """annotation consume-borrowed copy double-consume ensure explain incomplete leak
                   leak-on-throw mismatch storage suggest use-after-consume"""
        self.assertEqual(self.tidy("--list-checks").split()[2:],
                         [f"rask-{name}" for name in names.split()])

    def test_checks_are_enabled_one_by_one(self):
        self.write("main.cpp", LEAK + "void twice() { File f; f.close(); f.close(); }\n")
        self.assertEqual(summary(self.tidy()), [(5, "leak"), (9, "double-consume")])
        self.assertEqual(summary(self.tidy("--checks=-rask-leak")), [(9, "double-consume")])
        self.assertEqual(summary(self.tidy("--checks=-*,rask-leak")), [(5, "leak")])

    def test_one_analysis_serves_all_checks(self):
        self.tidy("--enable-check-profile", "--store-check-profile=profile")
        (file,) = (self.root / "profile").iterdir()
        timers = json.loads(file.read_text())["profile"]
        self.assertEqual(len([name for name in timers if "rask" in name and "wall" in name]), 1)

    def test_notes(self):
        self.assertRegex(self.tidy(), r"(?s)main.cpp:3:\d+: note: .*main.cpp:4:\d+: note: ")

    def test_an_error_elsewhere_in_the_file_stops_the_check(self):
        self.write("main.cpp", LEAK + "int broken = ;\n")
        self.assertNotIn("rask-leak", self.tidy(ok=False))

    def test_warnings_as_errors(self):
        self.configure(WarningsAsErrors="rask-*")
        self.assertRegex(self.tidy(ok=False), r"error: .*\[rask-leak,-warnings-as-errors\]")

    def test_fix(self):
        self.write("main.cpp", COPY)
        self.tidy("--fix")
        self.assertEqual(self.source.read_text(), COPY.replace("(file)", "(std::move(file))"))
        self.assertEqual(summary(self.tidy()), [])

    def test_a_leak_is_mended_as_rask_check_mends_it(self):
        source = ("struct [[rask::linear]] File { File(); [[rask::consumes]] void close(); };\n"
                  "void run(bool early) {\n  File file;\n  if (early)\n    return;\n"
                  "  file.close();\n}\n")
        self.write("main.cpp", source)
        self.call(hosts.CHECK, "--no-cache", "--fix-leaks", "main.cpp", "--", *FLAGS)
        mended = self.source.read_text()
        self.assertNotEqual(mended, source)
        self.write("main.cpp", source)
        self.tidy("--fix")
        self.assertEqual(self.source.read_text(), mended)

    def test_options_prevail_over_the_file(self):
        self.write("main.cpp", LEAK_IF_STRICT + '#include <stdio.h>\nvoid f() { fopen("a", "w"); }')
        self.write(".rask.json", '{"exceptions": "visible"}')
        self.configure(CheckOptions={"rask.Exceptions": "strict", "rask.Models": "thread; posix"})
        self.assertEqual(summary(self.tidy()), [(5, "leak-on-throw"), (10, "leak")])
        self.assertIn("No config errors", self.tidy("--verify-config"))

    def test_the_discipline_option_prevails(self):
        self.write("main.cpp", TWO_DISCIPLINES)
        self.write(".rask.json", '{"discipline": "full"}')
        self.configure(CheckOptions={"rask.Discipline": "gradual"})
        self.assertEqual(summary(self.tidy()), [(4, "double-consume")])

    def test_dumped_configuration_can_be_used(self):
        self.write(".clang-tidy", self.tidy("--dump-config"))
        self.assertEqual(summary(self.tidy()), [(5, "leak")])

    def test_bad_options(self):
        for key, value, nearest in (("rask.Exceptions", "strct", "strict"),
                                    ("rask.Discipline", "gradul", "gradual"),
                                    ("rask.Model", "posix", "rask.Models")):
            self.configure(CheckOptions={key: value})
            self.assertIn(f"did you mean '{nearest}'", self.tidy(ok=False))

    def test_explain_is_opt_in_and_never_gates(self):
        self.write("main.cpp", GUARDED)
        self.configure(WarningsAsErrors="*")
        self.assertNotIn("rask-explain", self.tidy())
        self.assertRegex(self.tidy("--checks=rask-explain"),
                         r"main.cpp:8:1: remark: ensures: b.close\(\).*a.close\(\)")

    def test_run_clang_tidy(self):
        self.write_database()
        output = self.call("run-clang-tidy", "-clang-tidy-binary", shutil.which("clang-tidy"),
                           "-load", hosts.TIDY, "-p", ".")
        self.assertEqual(summary(output), [(5, "leak")])

    def test_cmake(self):
        self.configure(WarningsAsErrors="*")
        self.write("CMakeLists.txt", """\
cmake_minimum_required(VERSION 3.20)
project(app CXX)
add_library(app main.cpp)
""")
        self.call("cmake", "-GNinja", "-Bbuild", "-DCMAKE_CXX_COMPILER=g++",
                  f"-DCMAKE_CXX_CLANG_TIDY=clang-tidy;{LOAD}")
        self.assertIn("[rask-leak", self.call("cmake", "--build", "build", ok=False))
        self.write("main.cpp", MENDED)
        self.call("cmake", "--build", "build")

    def test_the_script_turns_the_checks_on_unless_they_are_chosen(self):
        def run(*options):
            script = hosts.CHECK.with_name("rask-tidy")
            return summary(self.call(script, *options, "main.cpp", "--"))
        self.assertEqual(run(), [(5, "leak")])
        self.assertEqual(run("--checks=-*,rask-copy"), [])
        self.write(".clang-tidy", "Checks: '-*,misc-static-assert'")
        self.assertEqual(run(), [(5, "leak")])
        self.write(".clang-tidy", "Checks: >\n  rask-*,\n  -rask-leak\n")
        self.assertEqual(run(), [])
