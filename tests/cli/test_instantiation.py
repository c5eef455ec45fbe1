"""Leaving out instantiations, and doing those of shared headers once, changes no finding."""

from gate import INCLUDE
from savings import SavingsTest

LIBRARY = """\
#include <map>
#include <string>
template <class T> void poke(T t) { t.missing(); }
template <class T> void call_make(T t) { t.make().run(); }
template <class T> void call_next(T t) { t.next->visit(1); }
template <class T> void call_hook(T t) { hook(t); }
template <class T> void call_open(T t) { open_it(t).run(); }
template <class T> void build() { T built; }
template <class T> struct Traits { static void act() {} };
template <class T> void call_traits() { Traits<T>::act(); }
template <class T> void call_format() { Traits<T>::format(1); }
template <template <class> class Box> void fill() { Box<int>().run(); }
template <class T> struct Narrow { static_assert(sizeof(T) == 1, "too wide"); };
"""
START = "#include <lib.hpp>\n" + INCLUDE
JOB = "template <class T> struct Job { void run() { File file; } }; // leak\n"

# In each, only a library's template leads to the line that is marked.
ONLY_THROUGH_LIBRARY = {
    "result": JOB + "struct Maker { Job<int> make(); };\nvoid f() { call_make(Maker()); }\n",
    "field": "struct Far { template <class T> void visit(T) { File file; } }; // leak\n"
             "struct Near { Far *next; };\nvoid f() { call_next(Near()); }\n",
    "base": JOB + "struct Base { Job<int> make(); };\nstruct Derived : Base {};\n"
                  "void f() { call_make(Derived()); }\n",
    "lookup": "namespace n { struct Key {}; }\nvoid f() { call_hook(n::Key()); }\n"
              "namespace n { template <class T> void hook(T) { File file; } } // leak\n",
    "friend": "namespace n { struct Key {\n"
              "  template <class T> friend void hook(T) { File file; } }; } // leak\n"
              "void f() { call_hook(n::Key()); }\n",
    "free": JOB + "namespace n { enum Key { One }; Job<int> open_it(Key); }\n"
                  "void f() { call_open(n::One); }\n",
    "initialiser": "template <class T> int count() { File file; return 0; } // leak\n"
                   "template <class T> struct Part { Part() { count<T>(); } };\n"
                   "struct Whole { Part<int> part; };\nvoid f() { build<Whole>(); }\n",
    "default": "template <class T> int count() { File file; return 0; } // leak\n"
               "struct Whole { Whole(int = count<int>()); };\nvoid f() { build<Whole>(); }\n",
    "partial": "template <class T> struct Traits<T *> {\n"
               "  static void act() { File file; } // leak\n};\n"
               "void f() { call_traits<int *>(); }\n",
    "explicit": "template <> struct Traits<std::string> {\n"
                "  template <class T> static void format(T) { File file; } // leak\n};\n"
                "void f() { call_format<std::string>(); }\n",
    "template": JOB + "void f() { fill<Job>(); }\n",
}


class Instantiation(SavingsTest):
    def setUp(self):
        super().setUp()
        self.write("system/lib.hpp", "#pragma once\n" + LIBRARY)

    def test_a_library_is_not_instantiated_for_plain_types(self):
        self.units("-isystem", "system", a=START + "struct Plain { int x; };\n"
                                                   "void f() { poke(1); poke(Plain()); }\n")
        self.check(0, "--no-cache")
        self.assertEqual(self.check(2, "--full-parse").err.count("error: no member named"), 1)

    def test_only_the_assertions_of_a_library_are_left_out(self):
        self.units("-isystem", "system", a=START + "Narrow<long> wide;\n")
        self.check(0, "--no-cache")
        self.assertIn("too wide", self.check(2, "--full-parse").err)
        self.units("-I", "system", a=START + "Narrow<long> wide;\n")
        self.assertIn("too wide", self.check(2, "--no-cache").err)

    def test_code_that_only_a_library_leads_to(self):
        self.units("-isystem", "system",
                   **{name: START + text for name, text in ONLY_THROUGH_LIBRARY.items()})
        self.assertEqual(self.assert_marked()["dropped"], 0)

    def shared(self, header, **bodies):
        self.write("shared.hpp", "#pragma once\n#include <map>\n" + INCLUDE + header)
        self.units(**{name: '#include "shared.hpp"\n' + body for name, body in bodies.items()})
        return self.assert_marked()

    def test_a_template_that_a_shared_header_uses_before_it_is_defined(self):
        counts = self.shared("template <class T> void late(T);\n"
                             "template <class T> void early(T t) { File file; late(t); } // leak\n"
                             "inline void use() { early(1); }\n",
                             a="template <class T> void late(T) { File file; } // leak\n", b="")
        self.assertEqual((counts["from shared headers"], counts["dropped"]), (2, 0))

    def test_an_overload_or_a_specialisation_that_follows_a_shared_header(self):
        counts = self.shared(
            "struct Key {};\ntemplate <class T> void pick(T, long) {}\n"
            "template <class T, class = void> struct Way { static void go() {} };\n"
            "template <class T> void step(T) {}\n"
            "template <class T> void run(T t) { pick(t, 0); Way<T>::go(); step(t); }\n"
            "inline void use() { run(Key()); }\n",
            overload="template <class T> void pick(T, int) { File file; } // leak\n",
            partial="template <class T> struct Way<T, void> {\n"
                    "  static void go() { File file; } // leak\n};\n",
            special="template <> void step(Key) { File file; } // leak\n",
            unrelated="struct Other {};\nvoid pick(Other, int);\n")
        self.assertEqual(counts["dropped"], 3)

    def test_a_class_that_only_the_units_complete(self):
        complete = "struct Later { int x; };\n"
        counts = self.shared("struct Later;\ntemplate <class T> void read(T *t) {\n"
                             "  File file; t->x = 1; } // leak\n"
                             "inline void use(Later *later) { read(later); }\n",
                             a=complete, b=complete)
        self.assertEqual((counts["from shared headers"], counts["dropped"]), (2, 1))
