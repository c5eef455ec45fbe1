"""From a clone to a passing gate, with only what rask-check prints."""

import json
import os
import re
import shlex

import hosts
from gate import INCLUDE, GateTest, leak

PATH = f"{hosts.CHECK.parent}:{os.environ['PATH']}"
FORGETS = '#include <stdio.h>\nvoid forget(void) { fopen("a", "r"); }\n'


class Init(GateTest):
    def settings(self):
        return json.loads(self.read(".rask.json"))

    def test_each_printed_command_works(self):
        self.write("CMakeLists.txt", "cmake_minimum_required(VERSION 3.21)\nproject(p C)\n"
                                     "add_library(p src/a.c)\n")
        self.write("src/a.c", FORGETS)
        self.call("sh", "-c", re.search("run '(cmake.*?)'", self.check(2).err)[1])
        self.assertIn("run 'rask-check --init'", self.check(0).err)
        out = self.check(0, "--init").out
        self.assertIn("The model posix is on, since src/a.c uses 'fopen'.", out)
        self.assertEqual(self.settings(), {"version": 1, "models": ["posix"]})
        steps = re.findall(r"^  (rask-check.*)", out, re.MULTILINE)
        for step, passes in zip(steps, (False, False, True, True), strict=True):
            self.call("sh", "-c", step, ok=passes, PATH=PATH)
        self.assertIn("forget", self.read("rask.html"))
        self.assertTrue(os.path.isfile(out.splitlines()[-1] + "/github/workflow.yml"))
        self.write("src/a.c", FORGETS + FORGETS.replace("forget", "again"))
        self.assertIn("1 new finding", self.call("sh", "-c", steps[-1], ok=False, PATH=PATH))

    def test_names_the_command_of_each_build_system(self):
        for file, command in [("configure.ac", "autoreconf -i"), ("configure", "./configure"),
                              ("Makefile", "bear -- make"), ("meson.build", "meson setup")]:
            self.write(file, "")
            self.assertIn(f"run '{command}", self.check(2, "--init").err)
        self.assertFalse((self.root / ".rask.json").exists())

    def test_sees_which_models_apply(self):
        (self.root / "file.hpp").unlink()
        for name, text, models in [
            ("a.c", "p = malloc (1); sqlite3_open(n, &db);", ["memory", "sqlite3"]),
            ("a.c", "BIO_new(m); int new = 1; return new;", ["openssl"]),
            ("a.cpp", "std::thread t; new int;", ["memory", "thread"]),
            ("a.cpp", "using namespace llvm; Error f();", ["llvm"]),
            ("a.cpp", "pqxx::work w(c); w.commit(); leveldb::Status s;", ["pqxx", "status"]),
            ("a.cpp", 'f.open(n); /* fopen() */ "socket()"; Status s; close(fd); // dup(1)', []),
        ]:
            with self.subTest(text):
                self.write(name, text)
                self.database(name)
                out = self.check(0, "--init").out
                self.assertEqual(self.settings()["models"], models)
                self.assertEqual("No built-in model applies" in out, not models)
                (self.root / ".rask.json").unlink()

    def test_reads_headers_and_excludes_the_code_of_others(self):
        self.write("include/log.h", FORGETS)
        for name in ("third_party/z/z.c", "lib/sub/s.c", "lib/sub/s.h"):
            self.write(name, "void *f(void) { return malloc(1); }\n")
        self.write("lib/sub/.git", "")
        self.database("main.cpp", "third_party/z/z.c", "lib/sub/s.c")
        self.check(0, "--init")
        self.assertEqual(self.settings(), {"version": 1, "models": ["posix"],
                                           "exclude": ["./lib/sub", "./third_party"]})
        self.assertIn("2 units excluded", self.check(1).err)

    def test_keeps_the_options_and_writes_at_the_top(self):
        self.write("tools/m.json", '{"version": 1}')
        self.database("main.cpp", folder="my build")
        self.call("git", "init", "-q")
        out = self.check(0, "--init", "-p", "../my build", "--model=m.json,thread",
                         "--discipline=gradual", "--exceptions=strict", cwd="tools").out
        self.assertEqual(self.settings(), {"version": 1, "models": ["thread", "tools/m.json"],
                                           "discipline": "gradual", "exceptions": "strict"})
        for step, status in zip(re.findall(r"^  rask-check(.*--.*baseline.*)", out, re.MULTILINE),
                                (0, 0), strict=True):
            self.check(status, *shlex.split(step, comments=True), cwd="tools")
        self.assertTrue((self.root / ".rask-baseline.json").exists())

    def test_never_writes_over_a_configuration(self):
        self.write("a.c", FORGETS)
        self.database("a.c")
        self.write(".rask.json", "{ }")
        self.assertRegex(self.check(2, "--init").err, r"\.rask.json exists already.*: posix\n")
        self.assertEqual(self.read(".rask.json"), "{ }")
        self.assertIn("takes no files", self.check(2, "--init", "a.c").err)


class CompileErrors(GateTest):
    def test_a_missing_header_is_shown_once(self):
        self.sources(**{f"u{each:02}": "\n" * each + '#include "zed.h"\n' for each in range(14)},
                     v="int x = y;\n", w=leak("w"))
        run = self.check(2)
        self.assertEqual(run.err.count("'zed.h' file not found"), 1)
        self.assertIn("cannot check u00.cpp: it does not compile\n", run.err)
        self.assertRegex(run.err, "13 more units for the same reason: u01.cpp, .*, u10.cpp, and 3")
        self.assertIn("install the package", run.err)
        self.assertIn("cannot check v.cpp", run.err)
        self.assertEqual(len(json.loads(self.check(2, "--format=json").out)["failures"]), 15)

    def test_no_distinct_error_is_hidden(self):
        self.write("bad.hpp", "void f(int);\nint x = f();\n")
        self.sources(**{name: f'#include "bad.hpp"\nint z = {name};\n' for name in "ab"})
        err = self.check(2).err
        for text in ("no matching function", "note: candidate", "In file included", "'a'", "'b'"):
            self.assertEqual(err.count(text), 1, text)

    def test_says_when_a_header_looks_generated(self):
        self.write("src/limits_of_host.h.in", "")
        self.write("src/grammar.y", "")
        for header, sign in {"limits_of_host.h": "there is src/limits_of_host.h.in",
                             "out/grammar.tab.h": "there is src/grammar.y",
                             "api.pb.h": "by its name", "config.h": "by its name"}.items():
            self.sources(a=f'#include "{header}"\n')
            self.assertIn(f"'{header}' looks like a generated file ({sign}); build the project",
                          self.check(2).err)

    def test_the_command_to_generate_a_header_works(self):
        self.write("build/build.ninja", "rule make\n  command = touch $out\n"
                                        "build inc/mytable.h inc/table.h: make\n")
        self.write("a.cpp", INCLUDE + '#include "table.h"\n' + leak("a"))
        self.database(self.entry("a.cpp", "-Ibuild/inc"))
        command = re.search("make it with '(.*)'", self.check(2).err)[1]
        self.assertEqual(command, "ninja -C build inc/table.h")
        self.call("sh", "-c", command)
        self.check(1)

    def test_the_advice_to_exclude_works(self):
        self.write("win/a.cpp", "#error\n")
        self.database("main.cpp", "win/a.cpp")
        self.write(".rask.json", "{" + re.search('"exclude": .*', self.check(2).err)[0] + "}")
        self.check(1)
