"""--format=html, opened from a file in headless Chromium."""

import json
import re

import project
from browser import Browser
from gate import INCLUDE, GateTest, leak

CLOSES_TWICE = """\
#include <stdio.h>
#include "finish.h"
void save(const char *name, int failed) {
  FILE *log = fopen(name, "w");
  if (!log) return;
  if (failed) finish(log);
  fclose(log);
}
"""

# For each element with text of its own: its colour, and that of the nearest background.
COLOURS = """[...document.body.querySelectorAll(':not(script, option)')]
  .filter(each => each.offsetParent && [...each.childNodes].some(node => node.data?.trim()))
  .map(each => {
    let behind = each;
    while (getComputedStyle(behind).backgroundColor === 'rgba(0, 0, 0, 0)')
      behind = behind.parentNode;
    return [getComputedStyle(each).color, getComputedStyle(behind).backgroundColor];
  })"""


def luminance(colour):
    """As WCAG 2 defines it."""
    parts = [int(each) / 255 for each in re.findall(r"\d+", colour)]
    linear = [each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4
              for each in parts]
    return sum(weight * each for weight, each in zip((0.2126, 0.7152, 0.0722), linear))


class Page(GateTest):
    @classmethod
    def setUpClass(cls):
        cls.tab = Browser()
        cls.addClassCleanup(cls.tab.close)

    def open(self, status, *options, fragment=""):
        self.page = self.write("report.html", self.check(status, "--format=html", *options).out)
        self.tab.open(self.page, fragment)

    def tearDown(self):
        self.tab.value("0")
        self.assertEqual(self.tab.errors(), [])
        loaded = {each["request"]["url"] for each in self.tab.seen("Network.requestWillBeSent")}
        self.assertEqual(loaded - {"data:,"}, {self.page.as_uri()})

    def mixed_project(self):
        self.write("finish.h", "static void finish(FILE *log) { fclose(log); }\n")
        self.write(".rask.json", '{"models": ["posix"]}')
        self.write("a.cpp", project.LEAK + leak("other", "spare"))
        self.write("b.cpp", CLOSES_TWICE)
        self.database("a.cpp", "b.cpp")

    def shown(self):
        """The file and line of the finding whose path is drawn."""
        return self.tab.texts("h2 + .where")[0].split()[0]

    def test_draws_each_step_under_its_line(self):
        self.mixed_project()
        self.open(1, fragment="#3")
        self.assertEqual(self.shown(), "b.cpp:7")
        self.assertEqual(self.tab.texts("h3"), ["b.cpp", "finish.h"])
        drawn = self.tab.value("""[...document.querySelectorAll('.step')].map(step => {
          let line = step;
          while (!line.matches('.line')) line = line.previousSibling;
          return [+step.firstChild.textContent, step.closest('section').firstChild.textContent,
                  +line.firstChild.textContent, step.lastChild.textContent];
        })""")
        finding = self.parsed_findings()[2]
        path = [note for note in finding["notes"] if note["kind"] == "step"] + [finding]
        self.assertEqual(sorted(drawn), [[number, step["file"], step["line"], step["message"]]
                                         for number, step in enumerate(path, 1)])
        self.assertEqual(self.tab.texts("section:first-of-type code"), CLOSES_TWICE.splitlines())
        self.assertEqual(self.tab.texts(".at-fault mark"), ["log"])
        self.assertGreaterEqual(len(self.tab.texts("svg path")), 2)

    def parsed_findings(self):
        return json.loads(self.check(1, "--format=json").out)["findings"]

    def test_works_by_keyboard(self):
        self.mixed_project()
        self.open(1)
        for key, place in [("j", "a.cpp:9"), ("ArrowDown", "b.cpp:7"), ("j", "b.cpp:7"),
                           ("Home", "a.cpp:5"), ("End", "b.cpp:7"), ("k", "a.cpp:9"),
                           ("PageUp", "a.cpp:5")]:
            self.tab.press(key)
            self.assertEqual(self.shown(), place, key)
        for key, number in [("Enter", "1"), ("n", "2"), ("n", "3"), ("p", "2")]:
            self.tab.press(key)
            self.assertEqual(self.tab.texts(".step:focus b"), [number], key)

        self.tab.press("/", *"SPARE a.cpp")
        self.assertEqual(self.tab.texts("#count"), ["1 finding in 1 file"])
        self.assertEqual((self.shown(), self.tab.value("location.hash")), ("a.cpp:9", "#2"))
        self.tab.press("j")
        self.assertEqual(self.tab.texts("main"), ["No finding matches the filter."])
        self.tab.press("Escape")
        self.assertEqual(self.tab.texts("#count"), ["3 findings in 2 files"])

    def test_menus_count_and_choose_by_file_rule_and_type(self):
        self.mixed_project()
        self.open(1)
        self.assertEqual(self.tab.texts("option"), [
            "All files", "a.cpp (2)", "b.cpp (1)", "All rules", "rask-double-consume (1)",
            "rask-leak (2)", "All types", "FILE* (1)", "File (2)"])
        self.tab.press("/", "Tab", "Tab", "ArrowDown")
        self.assertEqual(self.shown(), "b.cpp:7")
        self.assertEqual(self.tab.texts("#by-type option"), ["All types", "FILE* (1)"])
        self.tab.press("ArrowDown")
        self.assertEqual(self.tab.texts(".file"), ["a.cpp (2)"])

    def test_is_legible_in_light_and_dark(self):
        self.mixed_project()
        self.open(1)
        for scheme in ("light", "dark"):
            self.tab.prefer(scheme)
            ground = luminance(self.tab.value("getComputedStyle(document.body).backgroundColor"))
            self.assertEqual(ground < 0.5, scheme == "dark")
            pairs = self.tab.value(COLOURS)
            self.assertGreater(len(pairs), 20)
            for pair in pairs:
                darker, lighter = sorted(map(luminance, pair))
                self.assertGreaterEqual((lighter + 0.05) / (darker + 0.05), 4.5, pair)

    def test_source_text_and_file_names_stay_text(self):
        markup = "</script><!--<script><img src=x onerror=x()> &lt; {{script}}"
        name = "<img src=y>&amp;\"'.cpp"
        self.write("file.hpp", project.HEADER.replace("linear", f'linear("{markup}")'))
        line = f"void f() {{ /* {markup} é😀 */ File file; }}"
        (self.root / name).write_bytes(f"{INCLUDE}{line}\r// \x1b\u202e".encode() + b"\xff\r\n")
        self.open(1, name, "--")
        self.assertEqual(self.tab.texts("code")[1:], [line, "// <U+001B><U+202E>\ufffd"])
        self.assertEqual(self.tab.texts("mark"), ["file", "}"])
        self.assertEqual(self.tab.texts("h3"), [name])
        self.assertIn(markup, self.tab.texts(".advice"))
        self.assertEqual(self.tab.texts("img"), [])

    def test_holds_only_the_source_near_a_path(self):
        self.sources(a=leak("f") + "// near\n" + "\n" * 20 + "// far\n")
        self.open(1)
        self.assertIn("// near", self.tab.texts("code"))
        self.assertNotIn("// far", self.read("report.html"))

    def test_five_thousand_findings_make_few_elements(self):
        self.sources(**{f"part{part}": "".join(leak(f"f{part}_{each}") for each in range(1000))
                        for part in range(5)})
        self.open(1)
        self.assertEqual(self.tab.texts("#count"), ["5,000 findings in 5 files"])
        self.tab.press("End")
        self.assertEqual(self.shown(), "part4.cpp:1001")
        self.assertLess(self.tab.value("document.querySelectorAll('*').length"), 500)
        self.tab.value("document.getElementById('list').scrollTop /= 2; new Promise(done => "
                       "requestAnimationFrame(() => requestAnimationFrame(done)))")
        for kind in ("mousePressed", "mouseReleased"):
            self.tab.call("Input.dispatchMouseEvent", type=kind, x=100, y=400, button="left",
                          clickCount=1)
        self.assertRegex(self.shown(), r"part2.cpp:\d{3}")

    def test_an_empty_report_does_not_hide_what_was_not_checked(self):
        self.sources(a="void f(File &) {}\n")
        self.open(0)
        self.assertEqual(self.tab.texts("main"), ["No findings."])
        self.sources(a="#error\n")
        self.open(2)
        self.assertEqual(self.tab.texts("#failures:not([hidden]) li"),
                         ["a.cpp: it does not compile"])
        self.write("a.cpp", "")
        self.open(0)
        self.assertIn("--init", self.tab.texts("main")[0])
