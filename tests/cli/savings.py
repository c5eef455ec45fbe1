"""A test case that compares rask-check's savings with a full parse."""

import re

from gate import GateTest

# Enough of the standard library for every saving to be worth it.
LARGE = "#include <map>\n#include <regex>\n"


class SavingsTest(GateTest):
    def assert_same(self, expected, *options):
        """Compares a run with one that parses everything, and returns what --stats counted."""
        quick = self.check(None, "--no-cache", "--stats", *options)
        self.assertEqual(quick.out, self.check(None, "--no-cache", "--full-parse", *options).out)
        self.assertEqual(quick.findings, expected)
        line = re.search(r"note: (parses: .*)", quick.err)[1]
        return {name: int(count) for name, count in re.findall(r"(\w[\w ]*): (\d+)", line)}

    def assert_marked(self, *options):
        """The same, and expects a finding on each line that ends in a comment with its id."""
        files = sorted([*self.root.glob("*.cpp"), *self.root.glob("*.hpp")])
        return self.assert_same(
            [f"{file.name}:{number} {found[1]}" for file in files
             for number, line in enumerate(file.read_text().splitlines(), 1)
             if (found := re.search(r"// (leak[a-z-]*)$", line))
             and file.name != "main.cpp"], *options)

    def units(self, *flags, **texts):
        for name, text in texts.items():
            self.write(f"{name}.cpp", text)
        self.database(*(self.entry(f"{name}.cpp", *flags) for name in texts))
