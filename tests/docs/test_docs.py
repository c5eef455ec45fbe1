"""The manual's examples compile and give the findings that they show; its links lead somewhere."""

import json
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

import hosts
import jsonschema

PAGES = [hosts.ROOT / "README.md", *sorted((hosts.ROOT / "docs").glob("*.md"))]
MODELS = hosts.ROOT / "annotations"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def check(folder, *arguments):
    flags = ["-std=c++23", f"-I{hosts.ROOT / 'docs'}"]
    return subprocess.run([hosts.CHECK, "--no-cache", *arguments, "--", *flags], cwd=folder,
                          capture_output=True, text=True)


class Manual(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def test_examples_give_the_findings_in_their_comments(self):
        expected = []
        for page in PAGES:
            for index, code in enumerate(blocks(page, "cpp")):
                name = f"{page.stem}-{index}.cpp"
                (self.folder / name).write_text(code)
                for number, line in enumerate(code.split("\n"), 1):
                    if comment := re.search(r"// rask-([a-z-]+)$", line):
                        expected.append((name, str(number), comment[1]))
        done = check(self.folder, *(path.name for path in self.folder.iterdir()))
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertCountEqual(hosts.FINDING.findall(done.stdout), expected)

    def test_quoted_findings_are_real(self):
        quoted = 0
        for page in PAGES:
            pairs = re.findall(r"```cpp\n((?:(?!```).)*)```(?:(?!```).)*```text\n(example.*?)```",
                               page.read_text(), re.DOTALL)
            for code, output in pairs:
                (self.folder / "example.cpp").write_text(code)
                printed = check(self.folder, "example.cpp").stdout.splitlines()
                for line in output.splitlines():
                    self.assertIn(line, printed, page.name)
                    quoted += 1
        self.assertGreater(quoted, 0)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page.name}: {path}")
                if anchor:
                    self.assertIn(anchor, anchors(target), f"{page.name}: {path}")

    def test_the_example_model_loads(self):
        (self.folder / "model.json").write_text(blocks(hosts.ROOT / "docs/models.md", "json")[0])
        (self.folder / "a.cpp").write_text("void *lock_take();\nvoid f() { lock_take(); }\n")
        done = check(self.folder, "--model=model.json", "a.cpp")
        self.assertEqual(hosts.FINDING.findall(done.stdout), [("a.cpp", "2", "leak")], done.stderr)

    def test_the_schema_accepts_every_model_and_rejects_a_typo(self):
        schema = json.loads((MODELS / "schema.json").read_text())
        for path in set(MODELS.glob("*.json")) - {MODELS / "schema.json"}:
            jsonschema.validate(json.loads(path.read_text()), schema)
        with self.assertRaises(jsonschema.ValidationError):
            jsonschema.validate({"version": 1, "functions": [{"name": "f", "effects": ["eat $0"]}]},
                                schema)
