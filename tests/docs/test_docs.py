"""The manual's examples compile and give the findings that they show; its links lead somewhere."""

import json
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import NamedTuple

import hosts
import jsonschema

PAGES = [*sorted(hosts.ROOT.glob("*.md")), *sorted((hosts.ROOT / "docs").glob("*.md"))]
MODELS = hosts.ROOT / "annotations"
STANDARDS = {"cpp": "-std=c++23", "c": "-std=gnu11"}


class Example(NamedTuple):
    """A block of C or C++. A first line `// rask-check OPTION...` says how to check it."""

    page: Path
    language: str
    code: str
    # The last block of JSON above it, which `--model=model.json` names.
    model: str
    # Lines that the run must print: those of a block of text that comes next.
    output: list[str]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def examples(page):
    found, model = blocks(page), ""
    for (language, code), (next_language, text) in zip(found, [*found[1:], ("", "")]):
        if language == "json":
            model = code
        elif language in STANDARDS:
            output = text.splitlines() if next_language == "text" else []
            yield Example(page, language, code, model, output)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def check(example):
    first = re.match(r"// rask-check (.*)", example.code)
    options = first[1].split() if first else []
    source = f"example.{example.language}"
    flags = [STANDARDS[example.language], f"-I{hosts.ROOT / 'docs'}"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, source).write_text(example.code)
        Path(folder, "model.json").write_text(example.model)
        return subprocess.run([hosts.CHECK, *options, source, "--", *flags], cwd=folder, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


class Manual(unittest.TestCase):
    def test_examples_give_the_findings_and_the_output_that_they_show(self):
        every = [example for page in PAGES for example in examples(page)]
        self.assertTrue(any(example.output for example in every))
        for example in every:
            with self.subTest(page=example.page.name, code=example.code):
                expected = [(str(number), comment[1])
                            for number, line in enumerate(example.code.split("\n"), 1)
                            if (comment := re.search(r"// rask-([a-z-]+)$", line))]
                done = check(example)
                found = [(line, name) for _, line, name in hosts.FINDING.findall(done.stdout)]
                self.assertCountEqual(found, expected, done.stdout)
                fails = any(name not in ("explain", "suggest") for _, name in expected)
                self.assertEqual(done.returncode, int(fails), done.stdout)
                for line in example.output:
                    self.assertIn(line, done.stdout.splitlines())

    def test_links_lead_somewhere(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.DOTALL)
            for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), f"{page.name}: {path}")
                if anchor:
                    self.assertIn(anchor, anchors(target), f"{page.name}: {path}")

    def test_every_macro_is_on_the_page_of_marks(self):
        header = (hosts.ROOT / "include/rask/marks.h").read_text()
        macros = re.findall(r"#define (RASK_(?!DETAIL|MARKS_H)\w+)", header)
        self.assertIn("RASK_LINEAR", macros)
        words = re.findall(r"\w+", (hosts.ROOT / "docs/marks.md").read_text())
        self.assertEqual(set(macros) - set(words), set())

    def test_the_schema_accepts_every_model_and_rejects_a_typo(self):
        schema = json.loads((MODELS / "schema.json").read_text())
        for path in set(MODELS.glob("*.json")) - {MODELS / "schema.json"}:
            jsonschema.validate(json.loads(path.read_text()), schema)
        for language, text in blocks(hosts.ROOT / "docs/models.md"):
            if language == "json":
                jsonschema.validate(json.loads(text), schema)
        with self.assertRaises(jsonschema.ValidationError):
            jsonschema.validate({"version": 1, "functions": [{"name": "f", "effects": ["eat $0"]}]},
                                schema)
