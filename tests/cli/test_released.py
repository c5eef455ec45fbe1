"""What release 0.1.0 read and wrote still means the same.

The project in tests/lit/Inputs/released has that release's configuration and model format, and the
baseline that it wrote. Do not regenerate those files: users keep theirs.
"""

import json
import shutil

import hosts
from gate import GateTest

SOURCES = ("src/marked.cpp", "src/modelled.cpp", "src/posix.c")
KEYS = ("file", "function", "variable", "id", "fingerprint", "context", "shape")


class Released(GateTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(hosts.ROOT / "tests/lit/Inputs/released", self.root, dirs_exist_ok=True)
        self.database(*(self.entry(name, compiler="gcc") for name in SOURCES))

    def entries(self, baseline):
        """The baseline was written on Clang 22. On 19 a declaration's range leaves out a leading
        attribute, so there a misplaced mark has another shape."""
        is_19 = self.call("clang", "-dumpversion").startswith("19.")
        return [{key: each[key] for key in KEYS
                 if not (is_19 and (key, each["id"]) == ("shape", "rask-annotation"))}
                for each in json.loads(self.read(baseline))["findings"] if each]

    def test_the_baseline_accepts_each_finding_and_has_no_stale_entry(self):
        run = self.check(0, "--baseline=baseline.json", "--list-unmatched-models")
        count = len(self.entries("baseline.json"))
        self.assertIn(f"no new findings, {count} in the baseline", run.err)
        self.assertNotIn("stale", run.err)
        self.assertNotIn("matches no declaration", run.err)

    def test_the_same_findings_have_the_same_fingerprints(self):
        self.check(0, "--write-baseline=now.json")
        self.assertEqual(self.entries("now.json"), self.entries("baseline.json"))

    def test_the_baseline_follows_moved_code_and_accepts_nothing_new(self):
        for name in SOURCES:
            self.write(name, "\n\n" + self.read(name))
        text = self.read("src/modelled.cpp") + "void added() { lease_begin(); }\n"
        self.write("src/modelled.cpp", text)
        self.assertEqual(self.check(1, "--baseline=baseline.json").findings,
                         [f"src/modelled.cpp:{len(text.splitlines())} leak"])
