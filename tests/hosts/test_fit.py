"""A model that does not fit the code, or a mark that a module has lost, is an error in any host."""

import json
import re

import hosts
from project import FLAGS, HEADER, LEAK, ProjectTest

LIBRARY = """\
struct stream { int fd; int ends[2]; union { void *data; }; stream *next; };
struct tagged : stream {};
struct opaque;
void stop(stream *);
void stop_tagged(tagged &);
void stop_opaque(opaque *);
int number(int);
void twice(int);
void twice(int, int);
void print(const char *, ...);
template <class... Ts> void each(Ts...);
namespace db { inline namespace v1 { namespace {
struct Cursor {
  Cursor();
  static void reset();
  explicit operator bool() const;
  int row;
};
bool operator==(const Cursor &, const Cursor &);
template <class T> struct Maybe { T &get(); int size; };
} } }
"""
MAYBE = {"name": "db::Maybe", "kind": "choice",
         "parts": [{"name": "none"}, {"name": "value", "argument": 0}]}

# An entry's name, an effect, and why that does not fit.
MISFITS = [
    ("stop", "lose $1", "the function has 1 parameter, and they count from $0"),
    ("stop", "use $3...", "the function has 1 parameter"),
    ("stop", "use $0.$1", "the function has 1 parameter"),
    ("stop", "dismiss result", "the function returns nothing"),
    ("stop", "call $0 -> result", "the function returns nothing"),
    ("stop", "consume this", "the function has no object"),
    ("stop", "use stored", "the function is not a member of a class"),
    ("stop", "use $0.<>", "the function is not a template"),
    ("stop", "consume $0->fdd", "'stream' has no field 'fdd'; did you mean 'fd'?"),
    ("stop", "consume $0->next->log", "'stream' has no field 'log'"),
    ("stop", "consume $0->ends.2", "'int[2]' has 2 elements"),
    ("stop_tagged", "use $0.log", "'tagged' has no field 'log'"),
    ("number", "use $0.target", "'int' is not a pointer"),
    ("number", "use result.fd", "'int' has no field 'fd'"),
    ("number", "use result.0", "'int' has no elements"),
    ("twice", "use $2", "the function has"),
    ("db::Cursor::Cursor", "clear result.column", "has no field 'column'"),
    ("db::Cursor::reset", "consume this", "the function has no object"),
    ("db::Cursor::operator bool", "test $0", "the function has no parameters"),
    ("db::operator==", "equal $1 $2", "the function has 2 parameters"),
    ("db::Maybe::get", "refer this.valeu", "has no part 'valeu'; did you mean 'value'?"),
    ("db::Maybe::get", "refer this.2", "'db::Maybe' has 2 parts"),
    ("db::Maybe::get", "use this.@last", "has no field 'last'"),
]
FITS = {
    "stop": ["use $0->fd $0.fd $0->ends.1 $0->data $0->next->next $0.0 $1...", "use ::anything"],
    "stop_tagged": ["use $0.fd $0->fd"],
    "stop_opaque": ["use $0->anything"],
    "twice": ["use $1"],
    "print": ["use $5"],
    "each": ["use $5->anything $0.<>"],
    "db::Cursor::Cursor": ["clear result", "use this.row"],
    "db::Maybe::get": ["use this.value this.some this.last this.1 this.@size stored"],
    "declared_elsewhere": ["use $9"],
}


class EachHost(ProjectTest):
    def expect_error(self, text, flags=FLAGS):
        for name, host in hosts.ALL.items():
            with self.subTest(host=name):
                report = host(self.source, flags)
                self.assertTrue(report.failed, report.output)
                self.assertEqual(report.findings, [], report.output)
                self.assertIn(text, report.output)
                self.assertNotIn("Stack dump", report.output)

    def expect_leak(self, flags):
        for name, host in hosts.ALL.items():
            with self.subTest(host=name):
                report = host(self.source, flags)
                self.assertFalse(report.failed, report.output)
                self.assertEqual(report.findings, [(self.source, 5, "leak")], report.output)


class Models(EachHost):
    def setUp(self):
        super().setUp()
        self.write(".rask.json", '{"models": ["model.json"]}')
        self.write("file.hpp", HEADER + LIBRARY)

    def model(self, *functions, types=(MAYBE,), **more):
        self.write("model.json",
                   json.dumps({"version": 1, "types": types, "functions": functions, **more}))

    def refusal(self):
        report = hosts.cli(self.source, FLAGS)
        self.assertTrue(report.failed, report.output)
        return report.output

    def test_a_missing_argument_is_an_error_in_each_host(self):
        self.write("main.cpp", LEAK + "void end(stream *open) { File file; stop(open); }\n")
        self.model({"name": "stop", "effects": ["lose $1"]})
        self.expect_error("model.json: function 'stop': 'lose $1' does not fit the declaration at")

    def test_entries_that_fit_pass_in_each_host(self):
        self.model(*({"name": name, "effects": effects} for name, effects in FITS.items()))
        self.expect_leak(FLAGS)

    def test_each_kind_of_operand(self):
        for name, effect, why in MISFITS:
            with self.subTest(name=name, effect=effect):
                self.model({"name": name, "effects": [effect]})
                self.assertRegex(self.refusal(),
                                 re.escape(f"model.json: function '{name}': '{effect}' ") +
                                 r".*file.hpp:\d+: .*" + re.escape(why))

    def test_conditions_and_branches(self):
        self.model({"name": "stop", "outcomes": [{"when": {"$1 & 4": "0"}}]},
                   {"name": "number", "effects": [{"if": "$2", "then": []}]},
                   {"name": "stop_opaque", "effects": [{"either": [[], ["use $3"]]}]})
        output = self.refusal()
        for text in "'stop': 'when $1 & 4'", "'number': 'if $2'", "'stop_opaque': 'use $3'":
            self.assertIn(text, output)

    def test_an_arity_picks_the_overload(self):
        self.model({"name": "twice", "arity": 1, "effects": ["use $1"]})
        self.assertIn("the function has 1 parameter", self.refusal())

    def test_c(self):
        self.source = self.write("main.c", "typedef struct { int fd; } stream;\n"
                                           "void stop(stream *);\nvoid old();\n")
        self.model({"name": "stop", "effects": ["use $0->log"]},
                   {"name": "old", "effects": ["use $2"]})
        self.expect_error("'stream' has no field 'log'", [])
        self.assertNotIn("'old'", hosts.cli(self.source, []).output)

    def test_template_arguments(self):
        self.model(types=[MAYBE | {"parts": [{"name": "value", "argument": 1}]}])
        self.assertRegex(self.refusal(), "type 'db::Maybe': the argument 1 of the part 'value' .*"
                                         "the class has 1 template parameter")
        self.model(types=[MAYBE | {"deleter": 1}])
        self.assertIn("type 'db::Maybe': the deleter 1 does not fit", self.refusal())

    def test_written_summaries(self):
        self.model(summaries=[{"symbol": "number/1", "effects": ["lose $1"]}])
        self.assertRegex(self.refusal(), r"model.json:1:\d+: summary 'number/1': '\$1' names an")
        self.model(summaries=[{"symbol": "number", "effects": []}])
        self.assertIn("a symbol ends in the number of parameters", self.refusal())


class LostMarks(EachHost):
    def module(self, text, *flags):
        """Builds a module that exports `text`, and gives the flags with which to import it."""
        self.write("files.cppm", "module;\n#include <rask/marks.h>\nexport module files;\n"
                                 f"export {{\n{text.replace('#pragma once', '')}\n}}\n")
        self.write("main.cpp", LEAK.replace('#include "file.hpp"', "import files;"))
        self.call("clang++", *FLAGS, *flags, "-w", "--precompile", self.root / "files.cppm")
        return [*FLAGS, f"-fmodule-file=files={self.root / 'files.pcm'}"]

    def test_a_module_built_without_the_plugin(self):
        self.expect_error("files.cppm:6:16: this mark is lost, because the module 'files' was "
                          "built without rask-plugin.so", self.module(HEADER))

    def test_a_module_built_with_the_plugin(self):
        self.expect_leak(self.module(HEADER, f"-fplugin={hosts.PLUGIN}"))

    def test_macros_need_no_plugin_and_other_text_is_no_mark(self):
        self.expect_leak(self.module(with_macros(HEADER) + """\
// [[rask::linear]]
struct Plain {};
#define UNUSED_MARK [[rask::consumes]]
void plain(Plain);
struct
#if 0
[[rask::linear]]
#endif
Spare {};
#if 0
struct [[rask::linear]] Old {};
#endif
inline const char *text = "struct [[rask::linear]] Plain";
"""))

    def test_each_place_of_a_mark(self):
        for text in (
            "struct [[nodiscard]] [[using rask: linear]] alignas(8) Ticket {};",
            'template <class T> struct [[nodiscard, rask::linear("punch it")]] Ticket {};',
            "enum class [[rask::affine]] Ticket {};",
            "namespace io { using Fd [[rask::linear]] = int; }",
            "struct Holder { [[rask::owner]] File *file; ~Holder(); };",
            "struct Holder { template <class T> [[rask::unchecked]] static void run(T); };",
            "void reopen(int, [[rask::acquires]] File &);",
            "#define API inline\n[[rask::owner]] API File *make() { return nullptr; }",
            "#define DECLARE(name) struct [[rask::linear]] name {}\nDECLARE(Ticket);",
        ):
            with self.subTest(text):
                report = hosts.cli(self.source, self.module(with_macros(HEADER) + text))
                self.assertTrue(report.failed, report.output)
                self.assertIn("this mark is lost", report.output)

    def test_a_precompiled_header_built_without_the_plugin(self):
        self.write("main.cpp", LEAK.replace('#include "file.hpp"', ""))
        self.call("clang++", *FLAGS, "-w", "-xc++-header", self.root / "file.hpp", "-ofile.pch")
        for host in hosts.plugin, hosts.analyzer, hosts.tidy:
            report = host(self.source, [*FLAGS, "-include-pch", self.root / "file.pch"])
            self.assertTrue(report.failed, report.output)
            self.assertIn("file.hpp:2:16: this mark is lost, because its precompiled header",
                          report.output)


def with_macros(text):
    return re.sub(r"\[\[rask::(\w+)\]\]", lambda mark: f"RASK_{mark[1].upper()}", text)
