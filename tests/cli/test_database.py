"""compile_commands.json as builds write it."""

import json

import project
from gate import INCLUDE, GateTest, leak

NEEDS_FLAG = "#ifndef ON\n#error the flag was lost\n#endif\n"


class Commands(GateTest):
    def assert_checked(self, command, source=project.LEAK + NEEDS_FLAG):
        """The command finds the leak, and nothing is written."""
        self.write("main.cpp", source)
        self.database({"directory": str(self.root), "file": "main.cpp", "command": command})
        before = set(self.root.rglob("*"))
        run = self.check(1, "--no-cache")
        self.assertEqual(run.findings, ["main.cpp:5 leak"])
        self.assertEqual(run.err, "rask-check: checked 1 unit: 1 finding\n")
        self.assertEqual(set(self.root.rglob("*")), before)

    def test_flags_that_clang_rejects(self):
        for flags in (
            "-fconcepts-diagnostics-depth=2 -fno-var-tracking-assignments -fipa-pta -fanalyzer",
            "-flto=4 -fsanitize=bounds-strict -fprofile-use=gone -mindirect-branch=thunk",
            "-march=nano-x4 -mtune=intel -mfpmath=sse,387 -Wa,-mbig-obj -gstabs -Og",
            "--param max-inline-insns-single=9 -specs=nano.specs -ftemplate-backtrace-limit=0",
            "-fmodules-ts -fmodule-mapper=x.modmap -fdeps-format=p1689r5 @x.modmap",
            "-fplugin=annobin -fplugin-arg-annobin-disable -fexec-charset=latin1",
        ):
            with self.subTest(flags):
                self.assert_checked(f"/usr/bin/g++ {flags} -DON -c main.cpp")

    def test_accepted_flags_stay_when_others_go(self):
        self.assert_checked("g++ -flto=4 -fno-exceptions -O2 -funsigned-char -c main.cpp",
                            project.LEAK + "static_assert(char(-1) > 0 && __OPTIMIZE__);\n"
                            "#ifdef __EXCEPTIONS\n#error\n#endif\n")

    def test_warnings_are_never_errors(self):
        self.assert_checked("g++ -Wall -Werror -pedantic-errors -Wlogical-op -Werror=maybe-unin "
                            "-c main.cpp",
                            project.LEAK + "char narrow(int x) { int unused; return char{x}; }\n")

    def test_outputs_are_not_written(self):
        self.assert_checked("clang++ -DON -MD -MT x.o -MF x.d -MJ x.json -Wp,-MMD,y.d -save-temps "
                            "--serialize-diagnostics x.dia -ftime-trace --coverage -o x.o "
                            "-Xclang -dependency-file -Xclang z.d -Xclang -MT -Xclang z "
                            "-c main.cpp")

    def test_launchers(self):
        for launcher in ("ccache", "/usr/bin/sccache", "ccache distcc", "env CCACHE_DIR=x icecc",
                         "cmake -E env A=1 ccache"):
            with self.subTest(launcher):
                self.assert_checked(f"{launcher} /usr/bin/c++ -DON -o main.o -c main.cpp")

    def test_cross_compiler(self):
        self.assert_checked("ccache aarch64-linux-gnu-g++-12 -mcpu=cortex-a53 -c main.cpp",
                            project.LEAK + "static_assert(__aarch64__);\n")

    def test_quoting_and_response_files(self):
        self.write("outer.rsp", '-Wall\r\n@"in ner.rsp"')
        self.write("in ner.rsp", "-DON")
        self.assert_checked(r'g++ @outer.rsp -DTEXT="\"a b\"" -c main.cpp',
                            project.LEAK + NEEDS_FLAG + "static_assert(sizeof TEXT == 4);\n")

    def test_missing_response_file(self):
        self.database(self.entry("main.cpp", "@gone.rsp"))
        self.assertIn("cannot read the response file 'gone.rsp'", self.check(2).err)

    def test_header_precompiled_by_gcc(self):
        self.write("pre.hpp", INCLUDE)
        self.call("g++", "-w", "-x", "c++-header", "pre.hpp")
        self.assert_checked("g++ -Winvalid-pch -include pre.hpp -c main.cpp",
                            project.LEAK.replace(INCLUDE, "\n"))

    def test_header_precompiled_by_clang_without_the_plugin(self):
        self.write("pre.hpp", INCLUDE)
        self.call("clang++", "-w", "-x", "c++-header", "pre.hpp", "-o", "made.pch")
        self.assert_checked("clang++ -include-pch made.pch -c main.cpp",
                            project.LEAK.replace(INCLUDE, "\n"))
        self.assert_checked("clang++ -Xclang -include-pch -Xclang pre.hpp.pch -Xclang -include "
                            "-Xclang pre.hpp -c main.cpp", project.LEAK.replace(INCLUDE, "\n"))

    def test_flags_after_the_dashes_are_added(self):
        self.write("main.cpp", project.LEAK + NEEDS_FLAG)
        self.database("main.cpp")
        self.check(2, "-p", "build")
        self.check(1, "-p", "build", "--", "-DON")


class Entries(GateTest):
    def test_relative_paths(self):
        self.write("src/a.cpp", INCLUDE + leak("a"))
        for directory in (str(self.root / "build"), "."):
            self.database({"directory": directory, "file": "../src/a.cpp",
                           "command": "c++ -I.. -c ../src/a.cpp"})
            self.assertEqual(self.check(1).findings, ["src/a.cpp:2 leak"])
        (self.root / "compile_commands.json").symlink_to("build/compile_commands.json")
        self.assertEqual(self.check(1).from_cache, 1)

    def test_c_and_assembly(self):
        self.write("a.c", "typedef int Fd [[rask::linear]];\nFd new(void);\n"
                          "void f(void) { Fd fd = new(); }\n")
        self.write("b.c", INCLUDE + leak("b"))
        self.database(self.entry("a.c", "-std=gnu2x", compiler="gcc"), self.entry("b.c"),
                      self.entry("c.S", compiler="gcc"), self.entry("d.asm", compiler="nasm"),
                      self.entry("e.c", "-x", "assembler-with-cpp"), self.entry("f.f90"))
        run = self.check(1)
        self.assertEqual(run.findings, ["a.c:3 leak", "b.c:2 leak"])
        self.assertIn("4 files not C or C++", run.err)

    def test_a_file_listed_twice_is_checked_once_for_each_set_of_flags(self):
        self.write("a.cpp", INCLUDE + leak("both") + "#ifdef ON\n" + leak("one") + "#endif\n")
        self.database(self.entry("a.cpp", "-o", "1.o"), self.entry("./a.cpp", "-o", "2.o"),
                      self.entry("a.cpp", "-DON"))
        run = self.check(1)
        self.assertEqual(run.findings, ["a.cpp:2 leak", "a.cpp:4 leak"])
        self.assertIn("checked 2 units", run.err)

    def test_naming_files_directories_and_headers(self):
        for name in ("lib/a.cpp", "lib/b.cpp", "library.cpp", "lib/a.h"):
            self.write(name, INCLUDE + leak("f"))
        self.database("lib/a.cpp", "lib/b.cpp", "library.cpp")
        self.assertEqual(self.check(1, "lib/b.cpp").findings, ["lib/b.cpp:2 leak"])
        self.assertEqual(self.check(1, "lib").findings, ["lib/a.cpp:2 leak", "lib/b.cpp:2 leak"])
        self.assertEqual(self.check(1, "lib/a.h").findings, ["lib/a.h:2 leak"])
        self.assertIn("cannot check main.cpp: it is not in", self.check(2, "main.cpp").err)

    def test_finds_the_database(self):
        (self.root / "src").mkdir()
        for folder in (".", "build", "cmake-build-debug", "out/build/release"):
            with self.subTest(folder):
                self.database("main.cpp", folder=folder)
                self.check(1)
                self.check(1, cwd="src")
                (self.root / folder / "compile_commands.json").unlink()

    def test_does_not_guess_between_databases(self):
        self.database("main.cpp", folder="build-a")
        self.database("main.cpp", folder="build-b")
        self.assertRegex(self.check(2).err, "choose one with -p: .*build-a.*build-b")

    def test_malformed_database(self):
        good = json.dumps(self.entry("main.cpp"))
        for text, cause in {
            "{}": "1:1: expected an array",
            "": "1:1: the file is empty\n",
            f'[{good},\n{{"file": "a.cpp"}}]': "2:1: 'directory' must be a string",
            '[\n{"file": "a", "directory": "."}]': "2:1: the entry needs a 'command'",
            '[{"file": "a", "directory": ".",\n"arguments": [1]}]': "2:14: 'arguments' must be",
            f"[{good},\n": "2:1: malformed JSON",
        }.items():
            with self.subTest(text):
                self.write("build/compile_commands.json", text)
                self.assertIn(f"compile_commands.json:{cause}", self.check(2).err)


class Selection(GateTest):
    def test_says_which_database_it_found(self):
        self.database("main.cpp", folder="build-old")
        self.assertIn("note: used build-old/compile_commands.json\n", self.check(1).err)
        self.assertNotIn("note: used", self.check(1, "-p", "build-old").err)

    def test_says_what_a_named_directory_has_beyond_the_database(self):
        self.write("main.cpp", '#include "part.cpp"\n')
        for name in ("part.cpp", "lib/new.c", ".git/a.c", "build/b.cpp", "vendor/c.cpp"):
            self.write(name, "")
        self.write(".rask.json", '{"exclude": ["vendor"]}')
        self.database("main.cpp")
        self.assertIn("left out 1 source file that the database does not have, such as lib/new.c",
                      self.check(0, ".").err)

    def test_cmake_target(self):
        self.sources(a=leak("a"), b=leak("b"))
        self.database(self.entry("a.cpp", "-o", "CMakeFiles/app.dir/a.o"),
                      self.entry("b.cpp", "-o", "lib/CMakeFiles/my-app.dir/b.o"))
        self.assertEqual(self.check(1, "--cmake-target=app").findings, ["a.cpp:2 leak"])
        self.assertIn("of the target 'ap'", self.check(2, "--cmake-target=ap").err)
        self.assertIn("needs a compilation database",
                      self.check(2, "--cmake-target=app", "a.cpp", "--").err)

    def test_unity_build_outside_the_project(self):
        self.write("src/.rask.json", '{"models": ["posix"], "exclude": ["vendor"]}')
        for name in ("a", "b", "vendor/c"):
            self.write(f"src/{name}.cpp",
                       f'#include <stdio.h>\nvoid {name[-1]}() {{ fopen("a", "r"); }}\n')
        batches = {"CMakeFiles/app.dir/Unity/unity_0_cxx.cxx": f' "{self.root}/src/a.cpp"',
                   "app.p/app-unity0.cpp": "<../../src/b.cpp>",
                   "app.p/app-unity1.cpp": "<../../src/vendor/c.cpp>"}
        for name, member in batches.items():
            self.write(f"build/{name}", f"/* generated */\n#include{member}\n")
        self.database(*(self.entry(f"build/{name}", "-Ibuild/app.p") for name in batches))
        for names in ([], ["src"]):
            run = self.check(1, *names)
            self.assertEqual(run.findings, ["src/a.cpp:2 leak", "src/b.cpp:2 leak"])
            self.assertIn("1 unit excluded", run.err)
        self.assertEqual(self.check(1, "src/b.cpp").findings, ["src/b.cpp:2 leak"])
