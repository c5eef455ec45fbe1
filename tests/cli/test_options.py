import re
import shutil
import subprocess

import hosts
import project
from gate import GateTest


class Options(GateTest):
    def test_exit_codes(self):
        self.assertEqual(self.check(1, "main.cpp", "--").findings, ["main.cpp:5 leak"])
        self.write("main.cpp", project.MENDED)
        run = self.check(0, "main.cpp", "--")
        self.assertEqual((run.out, run.err), ("", "rask-check: checked 1 unit: no findings\n"))

    def test_bad_options_name_the_cause(self):
        for arguments, cause in {
            "--fromat=json": "unknown option '--fromat'; did you mean '--format'?",
            "-std=c++20": "unknown option '-std'; see --help. Compiler flags go after '--'",
            "--cores=2": "unknown option '--cores'; see --help",
            "-x": "unknown option '-x'; see --help",
            "--write-baseline=-": "'-' does not stand for a standard stream",
            "--cache-dir=-": "'-' does not stand for a standard stream",
            "--model=posix,": "'posix,' has an empty name",
            "--format=sariff": "did you mean 'sarif'?",
            "--exceptions=all": "mode 'all'; choose from 'visible', 'strict'",
            "--model=posx": "did you mean 'posix'?",
            "--model=none.json": "cannot find the model file",
            "--baseline=": "--baseline needs a value",
            "--baseline=none.json": "none.json: cannot read",
            "--fix=yes": "--fix takes no value",
            "--shard=0/2": "'0/2' is not I/N",
            "--shard=3/2": "'3/2' is not I/N",
            "--shard=1": "'1' is not I/N",
            "-j2x": "'2x' is not a whole number",
            "--timeout=-1": "'-1' is not a whole number",
            "--root=nowhere": "'nowhere' is not a directory",
        }.items():
            with self.subTest(arguments):
                run = self.check(2, arguments, "main.cpp", "--")
                self.assertIn(cause, run.err)
                self.assertEqual(run.out, "")

    def test_spellings_of_a_value(self):
        self.database("main.cpp", folder="elsewhere")
        for arguments in ("-p elsewhere -j 2", "-p=elsewhere -j2", "-j -p elsewhere -format text",
                          "-p elsewhere/compile_commands.json --format=text --jobs=2"):
            with self.subTest(arguments):
                self.assertEqual(self.check(1, *arguments.split()).findings, ["main.cpp:5 leak"])

    def test_bad_flags_fail_the_unit(self):
        self.assertIn("unknown argument: '-fbogus'", self.check(2, "main.cpp", "--", "-fbogus").err)
        self.assertIn("'-I' lacks its value", self.check(2, "main.cpp", "--", "-I").err)
        self.assertIn("name files before '--'", self.check(2, "main.cpp", "--", "other.cpp").err)

    def test_nothing_after_the_dashes_is_dropped_in_silence(self):
        self.database("main.cpp")
        for word, cause in {
            "--model=posix": "--model is an option of rask-check; put it before '--'",
            "--fix": "--fix is an option of rask-check",
            "-j2": "Clang does not know the flag '-j2'",
            "-fbogus": "Clang does not know the flag '-fbogus'",
            "other.cpp": "name files before '--'",
        }.items():
            with self.subTest(word):
                self.assertIn(cause, self.check(2, "-p", "build", "--", "-DX", word).err)

    def test_a_list_of_models(self):
        self.write("a,b.json", '{"version": 1}')
        self.write("a.c", '#include <stdio.h>\nvoid f(void) { fopen("a", "r"); }\n')
        run = self.check(1, "--model=thread,posix", "--model=a,b.json", "a.c", "--")
        self.assertEqual(run.findings, ["a.c:2 leak"])

    def test_the_manual_has_each_option_of_the_help(self):
        manual = (hosts.ROOT / "docs/command-line.md").read_text()
        self.assertEqual(re.findall(r"^  (-[a-z-]+)", self.check(0, "--help").out, re.MULTILINE),
                         re.findall(r"^\| `(-[a-z-]+)", manual, re.MULTILINE))

    def test_version(self):
        self.assertRegex(self.check(0, "--version").out, r"^rask-check \d+\.\d+\.\d+ .*clang")

    def test_explain_never_gates(self):
        self.write("main.cpp", project.GUARDED)
        self.assertEqual(self.check(0, "main.cpp", "--").out, "")
        self.assertEqual(self.check(0, "--explain", "main.cpp", "--").findings,
                         ["main.cpp:8 explain"])

    def test_dump_ir_names_each_function(self):
        self.assertNotIn("load", self.check(1, "--format=gitlab", "main.cpp", "--").out)
        dump = self.check(1, "--dump-ir", "main.cpp", "--").out.partition("main.cpp:5")[0]
        self.assertIn("load", dump)

    def test_a_moved_program_takes_the_headers_beside_it(self):
        program = self.root / "prefix/bin/rask-check"
        program.parent.mkdir(parents=True)
        shutil.copy(hosts.CHECK, program)
        self.write("prefix/include/rask/linear.hpp", "#define MOVED\n")
        self.write("main.cpp", "#include <rask/linear.hpp>\n#include <stdarg.h>\nMOVED\n")
        self.check(0, "main.cpp", "--", program=program)

    def test_output_that_cannot_be_written_is_an_error(self):
        self.write("main.cpp", project.MENDED)
        with open(self.source) as read_only:
            done = subprocess.run([hosts.CHECK, "--format=json", self.source, "--"],
                                  stdout=read_only, stderr=subprocess.PIPE, text=True)
        self.assertEqual(done.returncode, 2)
        self.assertIn("standard output", done.stderr)
