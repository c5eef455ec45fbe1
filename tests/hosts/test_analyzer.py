"""Each of the analyzer's outputs shows the path from a value's birth to the fault."""

import json
import plistlib
import re
import shutil

import hosts
from project import HEADER, LEAK, MENDED, ProjectTest, summary

PATH = [3, 4, 5]
TWO_AT_ONE_RETURN = LEAK.replace("File file;", "File file, other;").replace(
    "file.close();", "file.close(), other.close();")


class Analyzer(ProjectTest):
    def analyze(self, *options, ok=True):
        return self.call("clang++", "--analyze", f"-fplugin={hosts.ANALYZER}", "-Xanalyzer",
                         "-analyzer-checker=rask", *options, "main.cpp", ok=ok)

    def sarif(self):
        self.analyze("--analyzer-output", "sarif", "-o", "out.sarif")
        (run,) = json.loads((self.root / "out.sarif").read_text())["runs"]
        return run

    def test_terminal(self):
        for options in ([], ["--analyzer-output", "text"]):
            output = self.analyze(*options)
            self.assertEqual(summary(output), [(5, "leak")])
            notes = re.findall(r"^main.cpp:(\d+):\d+: note", output, re.MULTILINE)
            self.assertEqual(notes[:2], ["3", "4"], output)
            self.assertRegex(output, "note: .*close")

    def test_mended_code_is_silent(self):
        self.write("main.cpp", MENDED)
        self.assertEqual(self.analyze(), "")

    def test_plist(self):
        self.analyze("-o", "out.plist")
        (report,) = plistlib.loads((self.root / "out.plist").read_bytes())["diagnostics"]
        self.assertEqual(report["check_name"], "rask-leak")
        self.assertEqual(report["issue_context"], "load")
        self.assertEqual([step["location"]["line"] for step in report["path"]], PATH)
        self.assertIn("close", str(report["notes"]))

    def test_html(self):
        self.analyze("--analyzer-output", "html", "-o", "out")
        (page,) = (self.root / "out").glob("*.html")
        self.assertIn("<!-- BUGLINE 5 -->", page.read_text())
        self.assertEqual(re.findall(r'<div id="(Path\d+|EndPath)"', page.read_text()),
                         ["Path1", "Path2", "EndPath"])

    def test_html_has_a_page_for_each_value_lost_at_one_exit(self):
        self.write("main.cpp", TWO_AT_ONE_RETURN)
        self.analyze("--analyzer-output", "html", "-o", "out")
        self.assertEqual(len(list((self.root / "out").glob("*.html"))), 2)

    def test_sarif(self):
        run = self.sarif()
        (result,) = run["results"]
        self.assertEqual(result["ruleId"], "rask-leak")
        self.assertEqual(run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"], "rask-leak")
        steps = result["codeFlows"][0]["threadFlows"][0]["locations"]
        lines = [step["location"]["physicalLocation"]["region"]["startLine"] for step in steps]
        self.assertEqual(lines, PATH)
        self.assertIn("close", result["message"]["text"])

    def test_sarif_keeps_the_reports_of_other_checkers(self):
        self.write("main.cpp", LEAK + "int half(int n) { return n ? 0 : 1 / n; }\n")
        self.assertEqual([result["ruleId"] for result in self.sarif()["results"]],
                         ["rask-leak", "core.DivideZero"])

    def test_sarif_that_cannot_be_written_is_an_error(self):
        output = self.analyze("--analyzer-output", "sarif", "-o", "absent/out.sarif", ok=False)
        self.assertIn("cannot write 'absent/out.sarif'", output)

    def test_every_output_takes_a_finding_in_a_header_or_a_macro(self):
        self.write("file.hpp", HEADER + "#define OPEN(f) File f\ninline void lose() { File f; }\n")
        self.write("main.cpp", LEAK.replace("File file;", "OPEN(file);"))
        for form in ("plist", "plist-multi-file", "html", "html-single-file",
                     "sarif", "sarif-html"):
            with self.subTest(form=form):
                (self.root / form).mkdir()
                output = self.analyze("--analyzer-output", form, "-o", f"{form}/out")
                self.assertCountEqual(summary(output), [(5, "leak"), (12, "leak")])
                self.assertNotIn("not generated", output)

    def test_werror(self):
        output = self.analyze("-Xanalyzer", "-analyzer-werror", ok=False)
        self.assertRegex(output, r"main.cpp:5:\d+: error: .*\[rask-leak\]")

    def test_scan_build(self):
        shutil.copy(hosts.ANALYZER, self.root)  # scan-build splits this path at spaces.
        command = ["scan-build", f"--use-analyzer={shutil.which('clang')}", "--status-bugs",
                   "-load-plugin", self.root / hosts.ANALYZER.name, "-enable-checker", "rask",
                   "-o", "reports", "make", "-B", "main.o"]
        self.assertIn("1 bug found", self.call(*command, ok=False))
        (index,) = self.root.glob("reports/*/index.html")
        self.assertIn("Linear value is not consumed", index.read_text())
        self.write("main.cpp", MENDED)
        self.assertIn("No bugs found", self.call(*command))
        self.write(".rask.json", '{"modles": []}')
        self.assertIn("1 bug found", self.call(*command, ok=False))

    def test_misspelt_mark(self):
        self.write("main.cpp", "struct [[rask::liner]] Ticket {};\n")
        self.assertRegex(self.analyze(ok=False), r"main.cpp:1:16: error: .*did you mean 'linear'")

    def test_demo(self):
        output = self.call("env", "-C", hosts.ROOT, "integration/demo/run", "clang++",
                           hosts.ANALYZER)
        self.assertEqual(summary(output), [(6, "leak"), (12, "double-consume")])
