import project
from gate import INCLUDE, GateTest

MOVE = "namespace std { template <class T> T &&move(T &t) noexcept { return (T &&)t; } }\n"
COPY = "void give() { File file; sink(file); }\n"
MOVED = COPY.replace("(file)", "(std::move(file))")


class Fix(GateTest):
    def test_mends_the_file_and_checks_it_again(self):
        self.write("main.cpp", project.COPY)
        run = self.check(0, "--fix", "main.cpp", "--")
        self.assertIn("applied 1 fix-it\n", run.err)
        self.assertEqual(self.read("main.cpp"), project.COPY.replace("(file)", "(std::move(file))"))

    def test_keeps_the_bytes_the_mode_and_the_link(self):
        text = "\ufeff" + (INCLUDE + MOVE + "// é\n" + COPY).replace("\n", "\r\n")
        real = self.write("real.cpp", text)
        real.chmod(0o640)
        (self.root / "link.cpp").symlink_to("real.cpp")
        self.check(0, "--fix", "link.cpp", "--")
        self.assertEqual(self.read("real.cpp"), text.replace("(file)", "(std::move(file))"))
        self.assertEqual(real.stat().st_mode & 0o777, 0o640)
        self.assertTrue((self.root / "link.cpp").is_symlink())

    def test_leaves_out_only_what_would_not_compile(self):
        refused = "void pick(File, long); void pick(File &&, int) = delete;\n" \
                  "void other() { File file; pick(file, 1); }\n"
        self.sources(a=MOVE + COPY + refused + COPY.replace("give", "again"))
        run = self.check(1, "--fix")
        self.assertIn("applied 2 fix-its; left out 1", run.err)
        self.assertEqual(run.findings, ["a.cpp:5 copy"])
        self.assertEqual(self.read("a.cpp"),
                         INCLUDE + MOVE + MOVED + refused + MOVED.replace("give", "again"))

    def test_a_value_that_is_used_later_is_not_moved(self):
        kept = "void keep() { File file; sink(file); file.read(); file.close(); }\n"
        self.sources(a=MOVE + COPY + kept)
        self.assertIn("applied 1 fix-it; left out 1", self.check(1, "--fix").err)
        self.assertEqual(self.read("a.cpp"), INCLUDE + MOVE + MOVED + kept)

    def test_a_header_is_mended_once_and_only_if_every_unit_compiles(self):
        self.write("give.hpp", "inline " + COPY)
        self.sources(a=MOVE + '#include "give.hpp"\n', b='#include "give.hpp"\n')
        self.check(1, "--fix")
        self.assertEqual(self.read("give.hpp"), "inline " + COPY)
        self.write("b.cpp", self.read("a.cpp"))
        self.check(0, "--fix")
        self.assertEqual(self.read("give.hpp"), "inline " + MOVED)

    def test_accepted_findings_are_left_alone(self):
        self.sources(a=MOVE + COPY)
        self.check(0, "--write-baseline=base.json")
        self.assertIn("applied 0 fix-its; findings in the baseline are left alone",
                      self.check(0, "--fix", "--baseline=base.json").err)
        self.assertEqual(self.read("a.cpp"), INCLUDE + MOVE + COPY)
