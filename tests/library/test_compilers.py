"""The headers under GCC and Clang: each language mode, misuse, and shared libraries."""

import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
INCLUDE = HERE.parents[1] / "include"
COMPILERS = ("g++", "clang++-22")
WARNINGS = """-Werror -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wsign-conversion -Wcast-align
    -Wcast-qual -Wold-style-cast -Wundef -Wextra-semi -Wformat=2""".split()
BARE = ("-fno-exceptions", "-fno-rtti")

MISUSES = """
#include <rask/ensure.hpp>
#include <rask/pool.hpp>
#include <system_error>
struct Plain {};
struct Mutating { bool is_live(); };
void misuse(Plain plain, Mutating mutating, rask::Pool<int> &pool) {
  rask::ensure(plain, [] {});
  rask::ensure(mutating, [] {});
  rask::ensure([](int) {});
  rask::ensure([] { return true; }).or_else([](bool) {});
  auto ignore = [](std::error_code) {};
  rask::ensure([] { return std::error_code(); }).or_else(ignore).or_else(ignore);
  pool.take_all_with_result([](int) { return 0; });
  rask::Pool<const int> constants;
  rask::forget(plain);
}
"""
COMPLAINTS = {
    "or derive it from rask::Tracked": 2,
    "must be callable with no arguments": 1,
    "or_else needs a body that returns": 1,
    "takes only one or_else": 1,
    "take_all_with_result needs a callback": 1,
    "not an array, const or volatile": 1,
    "write rask::forget(std::move(x))": 1,
}

LIBRARY = """
#include <rask/pool.hpp>
[[gnu::visibility("default")]] void drop_a_pool(rask::Handle<int> foreign) {
  rask::Pool<int> pool;
  if (pool.insert(1).pool_id() == foreign.pool_id())
    std::exit(1);
}
"""
PROGRAM = """
#include <rask/pool.hpp>
void drop_a_pool(rask::Handle<int>);
int main() {
  rask::set_panic_handler([](const char *) { std::_Exit(42); });
  rask::Pool<int> pool;
  drop_a_pool(pool.insert(1));
}
"""

# Every macro of marks.h, where C and C++ both allow it.
MARKED_C = """
#include "marks.h"
#include "marks.h"
struct RASK_LINEAR lock { RASK_OWNER struct lock *next; };
struct RASK_LINEAR_HINT("end it") job { int id; };
enum RASK_AFFINE token { granted };
enum RASK_MUST_USE_HINT("test it") errc { none };
typedef int status RASK_MUST_USE;
typedef void (*callback)(void);
RASK_EMPTY struct lock blank(void);
RASK_OWNER struct lock *make(void);
void take(RASK_ACQUIRES struct lock *held);
struct job *try_take(RASK_TRY_ACQUIRES struct lock *held);
int wait_for(RASK_TRY_ACQUIRES_IF("0") struct lock *held);
struct job *try_drop(RASK_TRY_CONSUMES struct lock *held);
int pass(RASK_TRY_CONSUMES_IF("0..") struct lock *held);
RASK_UNCHECKED void drop(RASK_CONSUMES struct lock *held) { held->next = held; }
void later(RASK_CALLS_ONCE callback done) { done(); }
"""
MARKED_CXX = MARKED_C + """
struct Function { void operator()(); };
using Reply RASK_CALLS_ONCE = Function;
void now(RASK_CALLS_ONCE const Function &done);
class RASK_LINEAR Batch {
public:
  RASK_EMPTY Batch() {}
  RASK_FALLBACK ~Batch() {}
  RASK_TESTS_LIVE bool is_live() const { return true; }
  RASK_ANY_STATE int size() const { return 0; }
};
int use() { return Batch().size(); }
"""


def run(*command, source=None):
    return subprocess.run(command, input=source, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True)


class Compilers(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.program = Path(folder.name, "program")

    def compile(self, compiler, *arguments, source=None):
        done = run(compiler, f"-I{INCLUDE}", *WARNINGS, *arguments, source=source)
        self.assertEqual((done.returncode, done.stdout), (0, ""), done.stdout)

    def build_and_run(self, compiler, *flags):
        with self.subTest(compiler=compiler, flags=flags):
            self.compile(compiler, *flags, HERE / "portable.cpp", "-o", self.program)
            done = run(self.program)
            self.assertEqual(done.returncode, 0, done.stdout)

    def test_every_language_mode(self):
        for compiler in COMPILERS:
            for standard in ("-std=c++17", "-std=c++20", "-std=c++2b"):
                self.build_and_run(compiler, standard, "-O2", "-DNDEBUG")
                self.build_and_run(compiler, standard, *BARE)

    def test_other_configurations(self):
        self.build_and_run("clang++-19", "-std=c++17", "-fno-rtti")
        self.build_and_run("clang++-22", "-std=c++23", "-stdlib=libc++")
        self.build_and_run("g++", "-std=c++17", "-fno-exceptions", "-fno-elide-constructors")

    def test_each_header_stands_alone(self):
        headers = sorted(INCLUDE.rglob("*.hpp"))
        self.assertIn(INCLUDE / "rask/pool.hpp", headers)
        for header in headers:
            with self.subTest(header=header.name):
                self.compile("g++", "-std=c++17", *BARE, "-fsyntax-only", "-xc++", "-",
                             source=f"#include <{header.relative_to(INCLUDE)}>\n")

    def copy_of_the_marks(self):
        """The flag that finds marks.h in a folder with nothing else in it."""
        shutil.copy(INCLUDE / "rask/marks.h", self.program.parent)
        return f"-I{self.program.parent}"

    def test_a_copy_of_the_marks_compiles_from_c99_and_cxx11_on(self):
        header = (INCLUDE / "rask/marks.h").read_text()
        macros = set(re.findall(r"#define (RASK_(?!DETAIL|MARKS_H)\w+)", header))
        self.assertEqual(set(re.findall(r"RASK_\w+", MARKED_CXX)), macros)
        self.assertNotIn("#include", header)
        flags = [self.copy_of_the_marks(), "-Werror", "-Wall", "-Wextra", "-Wpedantic", "-Wundef"]
        for compiler in ("gcc", "clang-19", "clang-22"):
            for standard in ("c99", "c17", "c2x", "c++11", "c++14", "c++2b"):
                language, source = ("c++", MARKED_CXX) if "+" in standard else ("c", MARKED_C)
                with self.subTest(compiler=compiler, standard=standard):
                    done = run(compiler, f"-std={standard}", *flags, "-fsyntax-only",
                               f"-x{language}", "-", source=source)
                    self.assertEqual((done.returncode, done.stdout), (0, ""))

    def test_the_marks_do_not_change_optimised_code(self):
        flags = (self.copy_of_the_marks(), "-O2", "-c", "-o", self.program)
        for language, marked in (("c", MARKED_C), ("c++", MARKED_CXX)):
            objects = []
            for source in (marked, re.sub(r'RASK_\w+(\(".*?"\))?', "", marked)):
                self.compile("clang-22", *flags, f"-x{language}", "-", source=source)
                objects.append(self.program.read_bytes())
            self.assertEqual(*objects, language)

    def test_misuse_says_what_to_do(self):
        for compiler in COMPILERS:
            done = run(compiler, f"-I{INCLUDE}", "-std=c++17", "-fsyntax-only", "-xc++", "-",
                       source=MISUSES)
            errors = [line for line in done.stdout.splitlines() if "error: static" in line]
            found = {text: sum(text in error for error in errors) for text in COMPLAINTS}
            self.assertEqual(found, COMPLAINTS, done.stdout)

    def test_a_library_with_hidden_symbols_shares_the_handler(self):
        library = self.program.with_name("library.so")
        flags = ("-std=c++17", "-fvisibility=hidden", "-xc++", "-", "-xnone")
        self.compile("g++", *flags, "-shared", "-fPIC", "-o", library, source=LIBRARY)
        self.compile("clang++-22", *flags, library, "-o", self.program, source=PROGRAM)
        self.assertEqual(run(self.program).returncode, 42)


if __name__ == "__main__":
    unittest.main()
