"""Skipping the bodies that follow a macro such as TEST changes no finding."""

from gate import INCLUDE
from savings import SavingsTest

FRAMEWORK = """\
#pragma once
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>
struct Case { virtual void body() = 0; };
#define TEST(name) struct name##_case : Case { void body() override; }; void name##_case::body()
#define HANDLER(name) void on_##name(int fd)
struct Registry { Registry(void (*)()); };
#define CHECK(name, what) static void name##_check() { what; } Registry name(&name##_check);
"""
START = '#include "test.hpp"\n'
IDLE = "TEST(idle) { int sum = 0; for (int i = 0; i < 3; ++i) sum += i; }\n"
OPEN = 'open("a", O_RDONLY)'

# None of these bodies names a linear type or a modelled function itself.
HIDDEN = {
    "helper": f"static int make() {{ return {OPEN}; }}\nTEST(one) {{ int fd = make(); }} // leak\n",
    "later": "int make_later();\nTEST(two) { int fd = make_later(); } // leak\n"
             f"int make_later() {{ return {OPEN}; }}\n",
    "deduced": INCLUDE + "auto fresh() { return File(); }\n"
                         "TEST(three) { auto value = fresh(); } // leak\n",
    "generic": f"template <class T> void lose(T) {{ int fd = {OPEN}; }} // leak\n"
               "TEST(four) { lose(1); }\n",
    "destructor": f"template <class T> struct Box {{ ~Box() {{ int fd = {OPEN}; }} }}; // leak\n"
                  "struct Outer { Box<int> inside; };\nusing Alias = Outer;\n"
                  "TEST(five) { Alias value; }\n",
    "operator": f"struct Key {{}};\nint operator+(Key, int) {{ return {OPEN}; }}\nKey key();\n"
                "TEST(six) { int fd = key() + 1; } // leak\n",
    "conversion": f"struct Path {{ operator int() const {{ return {OPEN}; }} }};\n"
                  "TEST(seven) { int fd = Path(); } // leak\n",
    "virtual": "struct Source { virtual int take() = 0; };\nSource &source();\n"
               "TEST(eight) { int fd = source().take(); } // leak\n"
               f"struct Disk : Source {{ int take() override {{ return {OPEN}; }} }};\n",
    "loop": "template <class T> struct All {\n"
            f"  T *begin() {{ int fd = {OPEN}; return 0; }} // leak\n"
            "  T *end(); };\nTEST(nine) { for (int each : All<int>()) {} }\n",
    "pointer": f"static int opener() {{ return {OPEN}; }}\nstruct Table {{ int (*go)(); }};\n"
               "static Table table;\nvoid fill() { table.go = opener; }\n"
               "TEST(ten) { int fd = table.go(); } // leak\n",
}


class Cases(SavingsTest):
    def setUp(self):
        super().setUp()
        self.write("test.hpp", FRAMEWORK)
        self.write(".rask.json", '{"models": ["posix"]}')

    def skipped(self, **bodies):
        self.units(**{name: START + body for name, body in bodies.items()})
        return self.assert_marked()["bodies skipped"]

    def test_only_the_idle_bodies_are_skipped(self):
        self.assertEqual(self.skipped(a=IDLE + f"TEST(busy) {{ int fd = {OPEN}; }} // leak\n"
                                      "CHECK(first, abs(1))\n"
                                      f"CHECK(second, int fd = {OPEN}) // leak\n"
                                      "void plain() {}\n"), 2)
        self.units(a=START + "TEST(broken) { nonsense; }\n")
        self.check(0, "--no-cache")
        self.check(2, "--full-parse")

    def test_a_language_with_modules_skips_as_much(self):
        self.units("-std=c++20", a=START + IDLE + f"TEST(busy) {{ int fd = {OPEN}; }} // leak\n")
        self.assertEqual(self.assert_marked()["bodies skipped"], 1)

    def test_a_body_that_gets_at_a_resource_with_no_word_of_it(self):
        self.skipped(**{name: IDLE + text for name, text in HIDDEN.items()})

    def test_a_function_of_another_unit_that_acquires(self):
        library = f"int make() {{ return {OPEN}; }}\nint count() {{ return close({OPEN}); }}\n"
        self.assertEqual(self.skipped(a="int count();\nTEST(one) { count(); }\n", b=library), 1)
        self.skipped(a="int make();\nTEST(one) { int fd = make(); } // leak\n", b=library,
                     c="TEST(two) { int make(); int fd = make(); } // leak\n")

    def test_an_instance_of_a_template_that_another_unit_defines(self):
        declared = "template <class T> int make();\n"
        self.skipped(a=declared + "TEST(one) { int fd = make<int>(); } // leak\n",
                     b=f"template <class T> int make() {{ return {OPEN}; }}\n"
                       "template int make<int>();\n")

    def test_a_skipped_body_that_only_throws_or_never_returns(self):
        user = f"void %s() {{ int fd = {OPEN}; if (fd < 0) return; on_%s(0); %s }}"
        self.skipped(a="HANDLER(throws) { throw 1; }\n" + user % ("a", "throws", "close(fd);")
                     + " // leak-on-throw\n",
                     b="HANDLER(ends) { abort(); }\n",
                     c="void on_ends(int);\n" + user % ("c", "ends", "") + "\n")

    def test_a_body_that_writes_a_variable_which_a_finding_depends_on(self):
        self.skipped(a="static bool keeps = false;\nTEST(sets) { keeps = true; }\n"
                       f"void f() {{ int fd = {OPEN}; if (!keeps) close(fd); }} // leak\n")

    def test_an_edit_elsewhere_wakes_a_body_of_a_cached_unit(self):
        self.units(a=START + "int make();\nTEST(one) { int fd = make(); }\n",
                   b=START + "int make() { return 0; }\n")
        self.check(0)
        self.write("b.cpp", START + f"int make() {{ return {OPEN}; }}\n")
        self.assertEqual(self.check(1).findings, ["a.cpp:3 leak"])
        self.assertEqual(self.check(1).from_cache, 2)

    def test_a_unit_that_is_read_in_full_later_is_cached_with_all_its_inputs(self):
        user = f"void on_ends(int);\nvoid b() {{ int fd = {OPEN}; on_ends(fd); }}\n"
        self.units(a=START + "HANDLER(ends) { abort(); }\n", b=START + user)
        self.check(0)
        self.write("a.cpp", START + "HANDLER(ends) {}\n")
        self.assertEqual(self.check(1).findings, ["b.cpp:3 leak"])
