"""Skipping bodies in system headers changes no finding."""

import plistlib
import re

import hosts
from gate import INCLUDE, GateTest

# Each line that ends in `// leak` is instantiated only through the standard library.
THROUGH_STD = """\
#include <algorithm>
#include <functional>
#include <memory>
#include <unordered_set>
#include <variant>
#include <vector>
template <class T> struct Built { Built() { T value; } }; // leak
template <class T> struct Dropped { ~Dropped() { T value; } }; // leak
template <class T> struct Moved { Moved() = default; Moved(Moved &&) { T value; } }; // leak
struct Holder { Moved<File> inside; };
template <class T> struct Virtual { virtual void run() { T value; } }; // leak
struct Visitor { template <class T> void operator()(T) const { File file; } }; // leak
struct Key { bool operator==(const Key &) const; };
template <class T> bool operator<(const T &, const Key &) { File file; return true; } // leak
template <class T> struct Tagged { bool operator==(const Tagged &) const { return true; } };
template <class T> struct std::hash<Tagged<T>> {
  size_t operator()(Tagged<T>) const { T value; return 0; } // leak
};
template <class T> void swap(Tagged<T> &, Tagged<T> &) { T value; } // leak
template <class T> struct Unused { void never() { T value; } };
void use(std::vector<int> &numbers, std::variant<int, char> either, Key *keys, Tagged<File> *tags) {
  std::for_each(numbers.begin(), numbers.end(), [](auto) -> void { File file; }); // leak
  std::function<void(int)> later = [](auto) -> void { File file; }; // leak
  std::visit(Visitor{}, either);
  std::make_unique<Built<File>>();
  std::make_shared<Dropped<File>>();
  std::make_unique<Virtual<File>>();
  std::vector<Holder>().emplace_back();
  std::vector<Unused<File>>(1);
  (void)std::min_element(keys, keys + 2);
  std::unordered_set<Tagged<File>>().insert(*tags);
  std::reverse(tags, tags + 2);
}
"""


class Skipping(GateTest):
    def analyze(self, *flags, ok=True):
        return self.call("clang++", "--analyze", "--analyzer-no-default-checks", "-Xanalyzer",
                         "-analyzer-checker=rask", f"-fplugin={hosts.ANALYZER}", "main.cpp",
                         "-isystem", "system", *flags, ok=ok)

    def assert_same(self, source, *flags):
        """Both kinds of parse report exactly the marked lines."""
        self.write("main.cpp", INCLUDE + source)
        analyzed = hosts.FINDING.findall(self.analyze(*flags))
        flags = ["--", "-isystem", "system", *flags]
        quick = self.check(1, "main.cpp", *flags)
        self.assertEqual(quick, self.check(1, "--full-parse", "main.cpp", *flags))
        self.assertEqual(quick.findings,
                         [f"main.cpp:{number} leak" for number, line
                          in enumerate(source.splitlines(), 2) if re.search("// leak$", line)])
        self.assertCountEqual([f"{file}:{line} {name}" for file, line, name in analyzed],
                              quick.findings)
        report = plistlib.loads((self.root / "main.plist").read_bytes())
        self.assertEqual(len(report["diagnostics"]), len(analyzed))

    def test_templates_instantiated_through_the_standard_library(self):
        for flags in (["-std=c++17"], ["-std=c++23"]):
            with self.subTest(flags):
                self.assert_same(THROUGH_STD, *flags)

    def test_bodies_are_in_fact_skipped(self):
        self.write("system/lib.hpp", "inline void plain() { nonsense; }\n"
                                     "template <class T> void unused() { nonsense; }\n")
        self.write("main.cpp", "#include <lib.hpp>\n")
        self.check(0, "main.cpp", "--", "-isystem", "system")
        run = self.check(2, "--full-parse", "main.cpp", "--", "-isystem", "system")
        self.assertEqual(run.err.count("undeclared identifier 'nonsense'"), 2)
        for standard in ("-std=c++17", "-std=c++23"):
            self.analyze(standard, ok=not self.call("clang", "-dumpversion").startswith("19."))
        for options in ("-analyzer-config rask:FullParse=true", "-analyzer-checker=core"):
            flags = [word for each in options.split() for word in ("-Xanalyzer", each)]
            self.assertIn("2 errors generated", self.analyze(*flags, ok=False))

    def test_errors_that_the_user_causes_are_still_found(self):
        self.write("system/lib.hpp", "template <class T> void poke(T t) { t.poke(); }\n")
        for body in ("void f() { poke(1); }", "template <class T> void unused() { nonsense; }"):
            self.write("main.cpp", f"#include <lib.hpp>\n{body}\n")
            self.check(2, "main.cpp", "--", "-isystem", "system")
            output = self.analyze(ok=False)
            self.assertEqual((output.count("error:"), output.count("1 error generated")), (1, 1))

    def test_a_system_template_does_not_see_later_declarations(self):
        self.write("system/lib.hpp", "template <class T> void choose(T t, long) { t.wanted(); }\n"
                                     "template <class T> void run(T t) { ::choose(t, 0); }\n")
        self.assert_same("#include <lib.hpp>\n"
                         "template <class T> void choose(T t, int) { t.unwanted(); }\n"
                         "template <class T> struct Job {\n"
                         "  void wanted() { T value; } // leak\n"
                         "  void unwanted() { T value; }\n"
                         "};\n"
                         "void f() { run(Job<File>()); }\n")

    def test_a_system_header_that_uses_the_projects_own(self):
        self.write("system/generated.hpp", INCLUDE + "inline void made() { lose<File>(); }\n")
        self.assert_same("template <class T> void lose() { T value; } // leak\n"
                         "#include <generated.hpp>\n", "-I.")

    def test_a_function_that_a_system_macro_declares(self):
        self.write("system/test.hpp", "#define TEST struct T { void body(); }; void T::body()\n")
        self.assert_same("#include <test.hpp>\nTEST { File file; } // leak\n")
