"""compile_commands.json as builds write it."""

import json
import os

import project
from gate import INCLUDE, GateTest, leak

NEEDS_FLAG = "#ifndef ON\n#error the flag was lost\n#endif\n"
DROPPED = ("rask-check: note: left out flags that Clang does not take, and that may change the "
           "code: ")


class Commands(GateTest):
    def assert_checked(self, command, source=project.LEAK + NEEDS_FLAG, dropped="", **environment):
        """The command finds the leak, and nothing is written. A note names the dropped flags."""
        self.write("main.cpp", source)
        self.database({"directory": str(self.root), "file": "main.cpp", "command": command})
        before = set(self.root.rglob("*"))
        run = self.check(1, "--no-cache", **environment)
        self.assertEqual(run.findings, ["main.cpp:5 leak"])
        self.assertEqual(run.err, (DROPPED + dropped + "\n" if dropped else "") +
                         "rask-check: checked 1 unit: 1 finding\n")
        self.assertEqual(set(self.root.rglob("*")), before)

    def test_flags_that_clang_rejects(self):
        for flags, dropped in {
            "-fconcepts-diagnostics-depth=2 -fno-var-tracking-assignments -fipa-pta -fanalyzer": "",
            "-flto=4 -fprofile-use=gone -mindirect-branch=thunk": "",
            "-mtune=intel -Wa,-mbig-obj -gstabs -Og": "",
            "--param max-inline-insns-single=9 -ftemplate-backtrace-limit=0": "",
            "-fmodule-mapper=x.modmap -fdeps-format=p1689r5 @x.modmap": "",
            "-fplugin=annobin -fplugin-arg-annobin-disable": "",
            "-march=nano-x4 -flto=4 -specs=nano.specs": "-march=nano-x4 -specs=nano.specs",
            "-fplan9-extensions -fsanitize=bounds-strict":
                "-fplan9-extensions -fsanitize=bounds-strict",
        }.items():
            with self.subTest(flags):
                self.assert_checked(f"/usr/bin/g++ {flags} -DON -c main.cpp", dropped=dropped)

    def test_a_dropped_flag_is_named_in_a_cached_run_too(self):
        self.database(self.entry("main.cpp", "-march=nano-x4"))
        self.check(1)
        run = self.check(1)
        self.assertEqual(run.from_cache, 1)
        self.assertIn(DROPPED + "-march=nano-x4\n", run.err)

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
                         "cmake -E env A=1 ccache", "libtool --tag=CXX --mode=compile",
                         "python3 wrap.py --"):
            with self.subTest(launcher):
                self.assert_checked(f"{launcher} /usr/bin/c++ -DON -o main.o -c main.cpp")

    def test_a_wrapper_keeps_flags_that_look_like_a_compiler(self):
        for wrapper in ("mpicxx", "ccache ./wrap.sh"):
            for flags in ("-DON -isystem /opt/gcc-12", "-DON -x c++", "-Wp,-DON -L lib/gcc",
                          "-Wp,-MMD,main.d,-DON"):
                with self.subTest(wrapper=wrapper, flags=flags):
                    self.assert_checked(f"{wrapper} {flags} -c main.cpp")

    def test_flags_of_msvc(self):
        self.write("inc/on.h", "#define ON\n")
        source = project.LEAK + NEEDS_FLAG + "static_assert(_MSC_VER && __cplusplus >= 202002);\n"
        for command in ("clang-cl /nologo /TP -DON /EHsc /MDd /W4 /WX /Od /Zi -std:c++20 "
                        f"/showIncludes /Fomain.obj /Fdx.pdb -c -- {self.root}/main.cpp",
                        "clang --driver-mode=cl /DON /std:c++20 /c main.cpp",
                        "ccache cl.exe /I inc /FIon.h /Yuon.h /Fpon.pch /std:c++20 /c /Tpmain.cpp",
                        "./wrap.sh /D ON /std:c++20 /c main.cpp /link x.lib"):
            with self.subTest(command):
                self.assert_checked(command, source)
        self.assert_checked("cl /DON /std:c++20 /novel /c main.cpp", source, dropped="/novel")

    def test_headers_that_come_with_gcc(self):
        self.assert_checked("g++ -fopenmp -c main.cpp", project.LEAK + "#include <omp.h>\n")
        # GCC has these too, in a form that Clang cannot parse.
        self.write("a.c", "#include <stdatomic.h>\n#include <immintrin.h>\n#include <limits.h>\n"
                          "int f(atomic_int *a) { return atomic_load(a) + PATH_MAX; }\n")
        self.database(self.entry("a.c", compiler="gcc"))
        self.check(0)

    def wrapper(self, name):
        """A compiler that adds a directory and a macro, and keeps a log of its arguments."""
        self.write("sdk/sdk.h", "")
        self.write("log", "")
        self.write(name, f'#!/bin/sh\necho "$*" >>{self.root}/log\n'
                         f'exec g++ -I{self.root}/sdk -DON "$@"\n').chmod(0o755)
        return f"{self.root}/bin:{os.environ['PATH']}"

    def test_asks_a_compiler_on_the_path_with_harmless_flags_only(self):
        path = self.wrapper("bin/mpicxx")
        self.assert_checked("mpicxx -Bx -fplugin=x -mavx -Xlinker -mx -o x.o -c main.cpp",
                            project.LEAK + NEEDS_FLAG + "#include <sdk.h>\n", PATH=path)
        self.assertEqual(self.read("log"), "-mavx -E -v -x c++ -\n")

    def test_runs_no_other_program_of_a_database(self):
        self.write("main.cpp", "#include <sdk.h>\n")
        for name, advised in (("bin/tool", False), ("sdk/g++", True)):
            path = self.wrapper(name)
            self.database(self.entry("main.cpp", compiler=str(self.root / name)))
            err = self.check(2, PATH=f"sdk:{path}").err
            self.assertEqual("since it is not on the PATH" in err, advised)
            self.assertEqual(self.read("log"), "")

    def test_cross_compiler_with_headers_of_its_own(self):
        own = ["lib/gcc/arm-none-eabi/12.2.1/include", "newlib"]
        self.write(f"{own[0]}/stddef.h", "#error Clang has its own\n")
        self.write(f"{own[1]}/board.h", "#include <stddef.h>\n")
        answer = "\n".join(["Target: arm-none-eabi", "#include <...> search starts here:",
                            *(f" {self.root}/{each}" for each in own), "End of search list."])
        for name in ("cc", "arm-none-eabi-g++"):
            # Like GCC, it knows no --target.
            self.write(f"bin/{name}", '#!/bin/sh\ncase "$*" in *--target*) exit 1; esac\n'
                                      f"echo '{answer}' >&2\n").chmod(0o755)
            self.assert_checked(f"{name} -mcpu=cortex-m4 -mthumb -c main.cpp",
                                project.LEAK + "#include <board.h>\n"
                                "#if !__thumb__ || __has_include(<stdio.h>)\n#error\n#endif\n",
                                PATH=str(self.root / "bin"))

    def test_a_command_is_split_as_the_shell_does(self):
        self.assert_checked(r"""g++ '-DA="\n"' "-DB=\"\t\"" -DC=\'\\0\' -DON=''"""
                            " \\\n-c main.cpp",
                            project.LEAK + "static_assert(*A == 10 && *B == 9 && C == 0);\n")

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

    def test_header_that_meson_precompiles(self):
        self.write("pch/pre.hpp", INCLUDE)
        self.write("main.cpp", project.LEAK.replace(INCLUDE, "\n"))
        for made, flags in {"gch": "-Iapp.p -fpch-preprocess -include pre.hpp",
                            "pch": "-include-pch app.p/pre.hpp.pch"}.items():
            self.database(self.entry("pch/pre.hpp", "-o", f"app.p/pre.hpp.{made}"),
                          self.entry("main.cpp", *flags.split()))
            self.assertEqual(self.check(1).findings, ["main.cpp:5 leak"])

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

    def test_a_header_listed_with_the_command_of_a_source_stands_for_that(self):
        self.write("part.h", "#error include the whole\n")
        self.database("main.cpp", self.entry("main.cpp") | {"file": "part.h"})
        self.assertIn("checked 1 unit: 1 finding", self.check(1).err)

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
            '[{"file": "a", "directory": ".",\n"command": "cc \'a"}]': "2:12: a quote in",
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
