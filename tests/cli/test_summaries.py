"""What --dump-summaries shows of inference."""

import itertools
import re

from gate import GateTest

PRELUDE = """\
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
struct channel { int fd; };
"""

# Each function, and for each of its outcomes the line that is printed.
KNOWN = {
    "int make(void) { return dup(0); }":
        ["returns -1", "returns 3..: acquire result descriptor"],
    "void shut(int fd) { close(fd); }":
        ["returns: consume $0 descriptor"],
    "int fill(FILE **out) { FILE *f = tmpfile(); if (!f) return -1; *out = f; return 0; }":
        ["returns -1", "returns 0: acquire $0.target FILE*"],
    "int save(int fd) { if (fsync(fd) == 0) return 0; close(fd); return -1; }":
        ["returns -1: consume $0 descriptor", "returns 0: use $0"],
    "void finish(int fd, int last) { if (last) close(fd); }":
        ["returns when $1 is !=0: consume $0 descriptor", "returns when $1 is 0"],
    "void end(struct channel *channel) { close(channel->fd); }":
        ["returns: consume $0->fd descriptor"],
    "int seven(void) { return 7; }":
        ["returns 7"],
    "void die(void) { exit(1); }":
        ["never returns"],
}

# A cycle of three that closes only when it fails, and a caller.
CYCLE = [
    "int first(int fd) { return fsync(fd) ? second(fd) : 0; }",
    "int second(int fd) { return fsync(fd) ? third(fd) : first(fd); }",
    "int third(int fd) { if (fsync(fd)) return first(fd); close(fd); return -1; }",
    "int caller(void) { int fd = dup(0); return fd < 0 || second(fd) ? -1 : fd; }",
]


def name_of(definition):
    return re.search(r"(\w+)\(", definition)[1]


class Summaries(GateTest):
    def dump(self, name, text, *options):
        """The outcomes of each function, by its name."""
        self.write(name, text)
        out = self.check(0, "--dump-summaries", *options, name, "--").out
        return {function: [line.strip() for line in lines.splitlines()]
                for function, lines in re.findall(r"^(\S+):\n((?:  .*\n)+)", out, re.MULTILINE)}

    def dump_c(self, definitions):
        declarations = sorted(each.partition(" {")[0] + ";" for each in definitions)
        return self.dump("unit.c", PRELUDE + "\n".join([*declarations, *definitions, ""]),
                         "--model=posix")

    def test_each_kind_of_outcome(self):
        self.assertEqual(self.dump_c(KNOWN),
                         {name_of(definition): lines for definition, lines in KNOWN.items()})

    def test_the_order_of_definitions_does_not_matter(self):
        expected = self.dump_c(CYCLE)
        for name in ("first", "second", "third"):
            self.assertEqual(expected[name],
                             ["returns -1: consume $0 descriptor", "returns 0: use $0"])
        self.assertIn("returns 3..: acquire result descriptor", expected["caller"])
        for order in itertools.permutations(CYCLE):
            with self.subTest([name_of(each) for each in order]):
                self.assertEqual(self.dump_c(order), expected)

    def test_a_wrapper_has_the_summary_of_what_it_wraps(self):
        wrapped = next(each for each in KNOWN if name_of(each) == "save")
        found = self.dump_c(["int outer(int fd) { return save(fd); }", wrapped])
        self.assertEqual(found["outer"], KNOWN[wrapped])

    def test_an_exception_is_an_outcome(self):
        found = self.dump("unit.cpp", PRELUDE + """\
namespace io { void save(int fd) { if (fsync(fd)) { close(fd); throw 1; } } }
""", "--model=posix")
        self.assertEqual(found, {"io::save": ["returns: use $0", "throws: consume $0 descriptor"]})

    def test_marked_types_are_inferred_under_the_gradual_discipline_alone(self):
        text = '#include "file.hpp"\nvoid shut(File &file) { file.close(); } // NOLINT\n'
        self.assertEqual(self.dump("unit.cpp", text), {})
        [outcome] = self.dump("unit.cpp", text, "--discipline=gradual")["shut"]
        self.assertIn("consume $0", outcome)

    def test_it_needs_the_text_format(self):
        self.assertIn("--dump-summaries",
                      self.check(2, "--dump-summaries", "--format=json", "main.cpp", "--").err)
