"""rask-plugin.so in an ordinary build."""

import shutil

import hosts
from project import COPY, FLAGS, GUARDED, HEADER, LEAK, LEAK_IF_STRICT, ProjectTest, summary

PLUGIN = f"-fplugin={hosts.PLUGIN}"
ANALYZER = f"-fplugin={hosts.ANALYZER}"
WITH_MACROS = "#include <rask/linear.hpp>\n" + (
    HEADER.replace("[[rask::linear]]", "RASK_LINEAR").replace("[[rask::consumes]]", "RASK_CONSUMES")
)


class Plugin(ProjectTest):
    def compile(self, *options, ok=True):
        return self.call("clang++", *FLAGS, *options, "-c", "main.cpp", ok=ok)

    def precompile(self, *options):
        return self.call("clang++", *FLAGS, *options, "-xc++-header", "file.hpp", "-o", "file.pch")

    def object_code(self, *options):
        self.compile(*options)
        return (self.root / "main.o").read_bytes()

    def test_findings_are_warnings_with_notes(self):
        output = self.compile(PLUGIN)
        self.assertEqual(summary(output), [(5, "leak")])
        self.assertRegex(output, r"main.cpp:3:\d+: note: ")
        self.assertTrue((self.root / "main.o").exists())

    def test_fix_it(self):
        self.write("main.cpp", COPY)
        self.assertRegex(self.compile(PLUGIN, "-fdiagnostics-parseable-fixits"),
                         r'fix-it:.*"std::move\(')

    def test_errors(self):
        error = "-fplugin-arg-rask-error"
        for options in (["-Werror"], [error], ["-w", error]):
            self.assertRegex(self.compile(PLUGIN, *options, ok=False), r"error: .*\[rask-leak\]")
            self.assertFalse((self.root / "main.o").exists())

    def test_no_error(self):
        output = self.compile(PLUGIN, "-Werror", "-fplugin-arg-rask-no-error")
        self.assertEqual(summary(output), [(5, "leak")])

    def test_w_silences_it(self):
        self.assertEqual(self.compile(PLUGIN, "-w", "-Werror"), "")

    def test_unknown_argument(self):
        self.assertIn("did you mean 'error'",
                      self.compile(PLUGIN, "-fplugin-arg-rask-eror", ok=False))

    def test_another_warning_made_an_error_hides_nothing(self):
        self.write("main.cpp", LEAK + "void idle() { int unused; }\n")
        self.assertIn("[rask-leak]", self.compile(PLUGIN, "-Wall", "-Werror", ok=False))

    def test_object_code_is_unchanged(self):
        self.write("main.cpp", GUARDED + LEAK + """\
struct [[rask::linear("join it")]] Job {
  [[rask::empty]] Job() {}
  [[rask::consumes]] void join() {}
};
[[rask::unchecked]] void finish([[rask::consumes]] Job &job) { job.join(); }
""")
        for options in (["-O0", "-g"], ["-O2"]):
            self.assertEqual(self.object_code(*options, PLUGIN), self.object_code(*options))

    def test_pch_built_without_the_plugin(self):
        self.write("file.hpp", WITH_MACROS + "inline void lose() { File f; }\n")
        self.precompile()
        options = ["-include-pch", "file.pch", "-g"]
        self.assertCountEqual(summary(self.compile(PLUGIN, *options)), [(5, "leak"), (12, "leak")])
        self.assertEqual(self.object_code(PLUGIN, *options), self.object_code(*options))

    def test_pch_keeps_raw_attributes(self):
        self.assertNotIn("rask", self.precompile(PLUGIN))
        self.assertEqual(summary(self.compile(PLUGIN, "-include-pch", "file.pch")), [(5, "leak")])

    def test_ccache(self):
        def build():
            return summary(self.call("ccache", "clang++", PLUGIN, "-c", "main.cpp", **settings))

        settings = dict(CCACHE_DIR=str(self.root / "cache"), CCACHE_COMMENTS="1",
                        CCACHE_EXTRAFILES=str(self.write(".rask.json", "{}")))
        self.assertEqual([build(), build()], [[(5, "leak")]] * 2)
        self.assertRegex(self.call("ccache", "--print-stats", **settings), r"cache_hit\s+1")
        self.write("main.cpp", LEAK.replace("return 1;", "return 1; // NOLINT"))
        self.assertEqual(build(), [])
        self.write("main.cpp", LEAK_IF_STRICT)
        self.assertEqual(build(), [])
        self.write(".rask.json", '{"exceptions": "strict"}')
        self.assertEqual(build(), [(5, "leak-on-throw")])

    def test_two_modules_report_once(self):
        copy = shutil.copy(hosts.PLUGIN, self.root)
        analyze = ["--analyze", "-Xanalyzer", "-analyzer-checker=rask"]
        tidy = ["clang-tidy", "--checks=-*,rask-*", f"--load={hosts.TIDY}"]
        for command in (
            ["clang++", "-c", PLUGIN, ANALYZER, "main.cpp"],
            ["clang++", "-c", PLUGIN, f"-fplugin={copy}", "main.cpp"],
            ["clang++", *analyze, PLUGIN, ANALYZER, "main.cpp"],
            ["clang++", *analyze, ANALYZER, PLUGIN, "main.cpp"],
            [*tidy, f"--load={hosts.PLUGIN}", f"--load={hosts.ANALYZER}", "main.cpp", "--"],
        ):
            with self.subTest(command=command):
                self.assertEqual(summary(self.call(*command)), [(5, "leak")])

    def test_other_hosts_take_a_compile_command_that_loads_it(self):
        for name, host in hosts.ALL.items():
            with self.subTest(host=name):
                report = host(self.source, [PLUGIN])
                self.assertEqual(report.findings, [(self.source, 5, "leak")], report.output)
