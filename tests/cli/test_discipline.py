"""Choosing the discipline, and what the gradual one says that it trusts."""

import json

import project
from gate import INCLUDE, GateTest

FULL = ["a.cpp:2 consume-borrowed", "a.cpp:3 leak"]
GRADUAL = ["a.cpp:4 double-consume"]

# Trusts a value on line 3 and on line 4.
TRUSTING = """\
void keep(File &);
void one() { File file; keep(file); }
void two() { File other; keep(other); }
void followed() { File file; file.close(); }
"""


class Discipline(GateTest):
    def setUp(self):
        super().setUp()
        self.write("a.cpp", project.TWO_DISCIPLINES)
        self.database("a.cpp")

    def test_the_default_is_full(self):
        self.assertEqual(self.check(1).findings, FULL)

    def test_the_option(self):
        self.assertEqual(self.check(1, "--discipline=gradual").findings, GRADUAL)
        self.assertEqual(self.check(1, "--discipline=full").findings, FULL)

    def test_the_key_and_the_option_that_prevails(self):
        self.write(".rask.json", '{"discipline": "gradual"}')
        self.assertEqual(self.check(1).findings, GRADUAL)
        self.assertEqual(self.check(1, "--discipline=full").findings, FULL)

    def test_each_folder_has_its_own(self):
        self.write("legacy/.rask.json", '{"discipline": "gradual"}')
        self.write("legacy/a.cpp", project.TWO_DISCIPLINES)
        self.database("a.cpp", "legacy/a.cpp")
        self.assertEqual(self.check(1).findings, FULL + [f"legacy/{each}" for each in GRADUAL])

    def test_the_cache_tells_them_apart(self):
        self.check(1)
        self.assertEqual(self.check(1).from_cache, 1)
        self.write(".rask.json", '{"discipline": "gradual"}')
        run = self.check(1)
        self.assertEqual((run.findings, run.from_cache), (GRADUAL, 0))

    def test_an_unknown_discipline(self):
        self.assertIn("did you mean 'gradual'?", self.check(2, "--discipline=gradul").err)
        self.write(".rask.json", '{"discipline": "ful"}')
        self.assertRegex(self.check(2).err, r"\.rask\.json:1:16: .*did you mean 'full'\?")
        self.write(".rask.json", '{"discipline": true}')
        self.assertIn(".rask.json:1:16: ", self.check(2).err)


class Trust(GateTest):
    def setUp(self):
        super().setUp()
        self.write(".rask.json", '{"discipline": "gradual"}')
        self.sources(a=TRUSTING)

    def test_it_is_counted_with_or_without_the_cache(self):
        for hits in (0, 1):
            run = self.check(0)
            self.assertEqual((run.out, run.from_cache), ("", hits))
            self.assertIn("no findings; values trusted at 2 places", run.err)

    def test_explain_lists_each_place_and_does_not_gate(self):
        self.check(0)
        run = self.check(0, "--explain")
        self.assertEqual(run.findings, ["a.cpp:3 explain", "a.cpp:4 explain"])
        self.assertIn("'other' of linear type 'File' is trusted to 'keep'", run.out)
        self.assertIn("values trusted at 2 places", run.err)

    def test_a_place_in_a_header_counts_once(self):
        self.write("lib.hpp", "void keep(File &);\ninline void lend() { File f; keep(f); }\n")
        self.sources(a='#include "lib.hpp"\n', b='#include "lib.hpp"\n')
        self.assertRegex(self.check(0).err, r"values trusted at 1 place\b")

    def test_excluded_code_does_not_count(self):
        self.write(".rask.json", json.dumps({"discipline": "gradual", "exclude": ["vendor"]}))
        self.write("vendor/lib.hpp", TRUSTING)
        self.write("a.cpp", INCLUDE + '#include "vendor/lib.hpp"\n')
        self.assertNotIn("trusted", self.check(0).err)

    def test_a_body_in_sight_needs_no_trust(self):
        self.sources(a=TRUSTING.replace("(File &);", "(File &file) { file.close(); }"))
        self.assertNotIn("trusted", self.check(0).err)

    def test_the_full_discipline_trusts_nothing(self):
        run = self.check(1, "--discipline=full", "--explain")
        self.assertEqual(run.findings, ["a.cpp:3 leak", "a.cpp:4 leak"])
        self.assertNotIn("trusted", run.err)
