import json
import re
from urllib.parse import unquote

import project
from gate import INCLUDE, GateTest, leak

AWKWARD = 'we ird/a,b:c%0A#"é\n::error::x.cpp'


class Formats(GateTest):
    def parsed(self, status, name, *options, **where):
        return json.loads(self.check(status, f"--format={name}", *options, **where).out)

    def sarif(self, status, *options, **where):
        log = self.parsed(status, "sarif", *options, **where)
        self.assertEqual(log["version"], "2.1.0")
        self.assertIn("sarif-2.1.0", log["$schema"])
        [run] = log["runs"]
        return run

    def test_text_shows_the_source_and_the_fix(self):
        self.write("main.cpp", INCLUDE + "void f(File é) {\n\t/*é*/ sink(é);\n}\n")
        lines = self.check(1, "main.cpp", "--").out.splitlines()
        self.assertRegex(lines[0], r"^main.cpp:3:14: warning: .*'é'.* \[rask-copy\]$")
        self.assertEqual(lines[1:3], ["    3 | \t/*é*/ sink(é);", "      | \t           ^"])
        self.assertIn("      | \t           std::move(", lines[3])

    def test_text_shows_the_path_of_a_value_once(self):
        self.sources(a="void f(int n) {\n  File one;\n  File two;\n"
                       + "".join(f"  if (n == {each}) return;\n" for each in range(3))
                       + "  one.close(); two.close();\n"
                         "  { File one; if (n == 3) return; one.close(); }\n}\n")
        run = self.check(1)
        self.assertEqual(run.findings, [f"a.cpp:{line} leak" for line in (5, 6, 7, 5, 6, 7, 9)])
        folded = re.findall(r"lost at 2 more exits:\n(.* warning: .*\n){3}", run.out)
        self.assertEqual(len(folded), 2)
        self.assertEqual(re.findall(r"a.cpp:(\d):(?:8|10): note: '\w+' ", run.out), ["3", "4", "9"])
        self.assertEqual([len(each["notes"]) > 1 for each in self.parsed(1, "json")["findings"]],
                         [True] * 7)
        self.assertEqual(len(self.sarif(1)["results"]), 7)

    def test_json(self):
        self.sources(a=leak("f") + "int x; // NOLINT(rask-copy)\n", b="#error\n")
        report = self.parsed(2, "json")
        [finding] = report.pop("findings")
        self.assertEqual([finding[key] for key in ("file", "line", "column", "id", "function",
                                                   "variable", "type")],
                         ["a.cpp", 2, 23, "rask-leak", "f", "file", "File"])
        self.assertEqual({note["kind"] for note in finding["notes"]}, {"step", "advice"})
        self.assertEqual([each["kind"] for each in report.pop("notices")], ["unused-nolint"])
        self.assertEqual(report, {"version": 1, "checked": 1, "baselined": 0,
                                  "met_linear_type": True,
                                  "failures": [{"file": "b.cpp", "reason": "it does not compile"}]})

    def test_sarif_has_what_code_scanning_requires(self):
        run = self.sarif(1, "main.cpp", "--")
        rules = run["tool"]["driver"]["rules"]
        for rule in rules:
            for key in ("shortDescription", "fullDescription", "help"):
                self.assertIn(len(rule[key]["text"]), range(1, 1025))
        [result] = run["results"]
        self.assertEqual([result["ruleId"], rules[result["ruleIndex"]]["id"]], ["rask-leak"] * 2)
        self.assertIn("'file'", result["message"]["text"])
        self.assertEqual(result["locations"], [{"physicalLocation": {
            "artifactLocation": {"uri": "main.cpp", "uriBaseId": "%SRCROOT%"},
            "region": {"startLine": 5, "startColumn": 5, "endLine": 5, "endColumn": 11}}}])
        steps = result["codeFlows"][0]["threadFlows"][0]["locations"]
        self.assertEqual([step["location"]["physicalLocation"]["region"]["startLine"]
                          for step in steps], [3, 4, 5])
        self.assertTrue(run["invocations"][0]["executionSuccessful"])

    def test_sarif_columns_count_utf16_and_fixes_apply(self):
        line = "void f(File file) { /*é😀*/ sink(file); }"
        self.write("main.cpp", INCLUDE + line)
        [result] = self.sarif(1, "main.cpp", "--")["results"]
        units = line.encode("utf-16-le")
        for edit in reversed(result["fixes"][0]["artifactChanges"][0]["replacements"]):
            region, text = edit["deletedRegion"], edit["insertedContent"]["text"]
            start, end = (2 * (region[key] - 1) for key in ("startColumn", "endColumn"))
            units = units[:start] + text.encode("utf-16-le") + units[end:]
        self.assertEqual(units.decode("utf-16-le"), line.replace("(file)", "(std::move(file))"))

    def test_a_byte_that_is_not_utf8_takes_a_column(self):
        self.source.write_bytes(INCLUDE.encode() + b"void f() { File file; /*\xa3\xb0\xf4*/ }\n")
        self.assertIn("line=2,col=31,", self.check(1, "--format=github", "main.cpp", "--").out)

    def test_fingerprints_are_distinct_and_survive_moved_lines(self):
        def fingerprints(prefix):
            self.sources(a=prefix + "void f() { { File file; }\n{ File file; } }\n")
            return ([tuple(each["partialFingerprints"].values())
                     for each in self.sarif(1)["results"]]
                    + [each["fingerprint"] for each in self.parsed(1, "gitlab")])
        self.assertEqual(len(set(fingerprints(""))), 4)
        self.assertEqual(fingerprints("\n\n"), fingerprints(""))

    def test_suppressed_findings_are_left_out(self):
        self.sources(a=leak("f") + "// NOLINTNEXTLINE\n" + leak("g"))
        self.check(0, "--write-baseline=base.json")
        self.assertEqual(self.sarif(0, "--baseline=base.json")["results"], [])
        self.assertEqual(self.parsed(0, "gitlab", "--baseline=base.json"), [])
        self.assertEqual(self.check(0, "--format=github", "--baseline=base.json").out, "")

    def test_a_failed_unit_shows(self):
        self.sources(a="#error\n")
        [invocation] = self.sarif(2)["invocations"]
        self.assertFalse(invocation["executionSuccessful"])
        self.assertIn("a.cpp", json.dumps(invocation["toolExecutionNotifications"]))
        self.assertEqual(self.check(2, "--format=github").out,
                         "::error file=a.cpp,title=rask-check::not checked: it does not compile\n")

    def test_gitlab(self):
        [issue] = self.parsed(1, "gitlab", "main.cpp", "--")
        self.assertIn("'file'", issue.pop("description"))
        self.assertRegex(issue.pop("fingerprint"), "^[0-9a-f]{32}$")
        self.assertEqual(issue, {"check_name": "rask-leak", "severity": "major",
                                 "location": {"path": "main.cpp", "lines": {"begin": 5}}})

    def test_paths_start_at_the_root_wherever_it_runs(self):
        self.write("lib/src/a.cpp", INCLUDE + leak("f"))
        self.database("lib/src/a.cpp", folder="lib/build")

        def path(*options, cwd):
            return self.parsed(1, "gitlab", *options, cwd=cwd)[0]["location"]["path"]
        self.assertEqual(path(cwd="lib/build"), "src/a.cpp")
        self.assertEqual(path("--root=../src", cwd="lib/build"), "a.cpp")
        self.call("git", "init", "-q")
        self.assertEqual(path(cwd="lib/build"), "lib/src/a.cpp")

    def test_a_path_stays_text(self):
        self.write(AWKWARD, INCLUDE + leak("f"))
        self.database(AWKWARD)
        self.assertEqual(self.parsed(1, "json")["findings"][0]["file"], AWKWARD)
        self.assertEqual(self.parsed(1, "gitlab")[0]["location"]["path"], AWKWARD)
        where = self.sarif(1)["results"][0]["locations"][0]["physicalLocation"]
        self.assertRegex(where["artifactLocation"]["uri"], r"^[\w%./]+$")
        self.assertEqual(unquote(where["artifactLocation"]["uri"]), AWKWARD)
        [command] = self.check(1, "--format=github").out.splitlines()
        fields = re.fullmatch(r"::warning file=([^,:]+),line=2,col=23,title=rask-leak::.+", command)
        self.assertEqual(unquote(fields[1]), AWKWARD)
        self.assertNotRegex(self.check(1).out, r"(?m)^::")

    def test_a_hint_stays_text(self):
        hint = r'linear("{0} [see](1) 100%0A\n::error::x \x1b[2J")'
        self.write("file.hpp", project.HEADER.replace("linear", hint))
        (self.root / "main.cpp").write_bytes(project.LEAK.encode().replace(b"1;", b"1; //\xff"))
        self.assertIn(r"{{0}} \\[see\\](1)", json.dumps(self.sarif(1, "main.cpp", "--")))
        [command] = self.check(1, "--format=github", "main.cpp", "--").out.splitlines()
        self.assertIn("100%250A", command)
        self.assertIn(r"\x0A::error::x \x1B[2J", self.check(1, "main.cpp", "--").out)
