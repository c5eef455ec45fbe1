"""Following a piece of advice removes its finding, and adds none."""

import json
import re
from typing import NamedTuple

import project
from gate import GateTest

PRELUDE = """\
#include "file.hpp"
#include <optional>
#include <rask/ensure.hpp>
#include <unistd.h>
struct [[rask::linear]] Work {
  Work() noexcept;
  Work(Work &&) noexcept;
  [[rask::consumes]] void commit() noexcept;
  [[rask::consumes]] void rollback() noexcept;
};
struct [[rask::linear]] Link {
  [[rask::tests_live]] bool is_live() const noexcept;
  [[rask::consumes]] void close() noexcept;
};
struct [[rask::linear]] Ticket { void redeem() && noexcept; };
struct [[rask::linear]] Session { int id; };
void session_end([[rask::consumes]] Session *) noexcept;
struct [[rask::must_use]] Status { bool ok() const; };
Status save();
using Fd [[rask::linear]] = int;
void fd_close([[rask::consumes]] Fd) noexcept;
void audit() noexcept(false);
"""


class Case(NamedTuple):
    """In `code`, `<<old|new>>` is what following the advice changes.

    `advice` matches a note, and `{0}` and `{1}` in a new text are the code that the note quotes.
    """

    advice: str
    code: str


EXIT = "if (early) {{ <<|{}; >>return; }}"
GUARD = "cover every exit with '(.*)' once it has its value"
DISMISS = GUARD + ", and call '(.*)' before"
EITHER = "consume it with '(.*)' or '(.*)'"
CASES = [
    Case(EITHER, "void f(Work w, bool early) { " + EXIT.format("{0}") + " w.commit(); }"),
    Case(EITHER, "void f(Work w, bool early) { " + EXIT.format("{1}") + " w.commit(); }"),
    Case("consume it with '(.*)'", "void f(Ticket t) { <<|{0};>> }"),
    Case("consume it with '(.*)'", "void f(Fd fd [[rask::consumes]]) { <<|{0};>> }"),
    Case("consume it with '(.*)'", "void f() { Session s{}; <<|{0};>> }"),
    Case("if it holds a value, consume that with '(.*)'",
         "void f(std::optional<File> file) { <<|if (file) {0};>> }"),
    Case(DISMISS,
         "void f(Work w, bool early) { <<|{0}>> if (early) return; <<|{1};>> w.commit(); }"),
    Case(DISMISS, "void f(File file) { <<|{0}>> audit(); <<|{1};>> file.close(); }"),
    Case(DISMISS, "File f() { File file; <<|{0}>> audit(); <<|{1};>> return file; }"),
    Case(DISMISS, "void f(std::optional<File> file) { <<|{0}>> audit(); "
                  "<<|{1};>> if (file) file->close(); }"),
    Case(GUARD + "$", "void f(Work w) { <<|{0}>> audit(); }"),
    Case("catch the exception, and rethrow it once 'fd' is",
         "void f() { int fd = dup(0); "
         "<<audit();|try { audit(); } catch (...) { close(fd); throw; }>> close(fd); }"),
    Case("close it with '(.*)'", "void f() { int fd = dup(0); <<|{0}(fd);>> }"),
    Case("leave it to the guard",
         "void f(File file) { RASK_ENSURE { file.close(); }; <<file.close();|>> }"),
    Case("name the guard and dismiss it first",
         "void f(Work w) { auto g = rask::ensure([&] { w.rollback(); }); <<|g.dismiss();>> "
         "w.commit(); }"),
    Case(r"write '(.*), body\)'",
         "void f(Link link) { auto g = <<rask::ensure(|{0}, >>[&] { link.close(); }); "
         "link.close(); }"),
    Case("leave it to 'shut'",
         "static void shut(int *fd) { close(*fd); } "
         "void f() { [[gnu::cleanup(shut)]] int fd = dup(0); <<close(fd);|>> }"),
    Case(r"mark 'file' (\S+) or", "void f(<<|{0} >>File &file) { file.close(); }"),
    Case("take it by value", "void f(File <<&|>>file) { file.close(); }"),
    Case("capture it by move",
         "void f(File file) { auto end = [<<&]|file = std::move(file)]() mutable>> "
         "{ file.close(); }; end(); }"),
    Case("report success here",
         "bool f([[rask::try_consumes]] File &file) { file.close(); return <<false|true>>; }"),
    Case("move it with '(.*)',", "void f() { File file; sink(<<file|{0}(file)>>); }"),
    Case("cast it to '(.*)' to", "void f() { <<|({0})>>save(); }"),
    Case("mark the function (.*)", "<<|{0} >>File *f() { File *made = new File; return made; }"),
    Case(r"mark 'Plain' (\S+),", "struct <<|{0} >>Plain { File file; };"),
    Case("or mark the function (.*)",
         "<<|{0} >>void f(int i) { File all[2]; all[i].close(); all[1 - i].close(); }"),
]
CHANGE = re.compile(r"<<(.*?)\|(.*?)>>")


class Advice(GateTest):
    def check_lines(self, status, lines, *options):
        """Checks a file in which each line is one case, in a namespace of its own."""
        self.write("main.cpp", PRELUDE + "".join(
            f"namespace case{index} {{ {line} }}\n" for index, line in enumerate(lines)))
        return self.check(status, "--model=posix", *options, "main.cpp", "--", *project.FLAGS).out

    def test_following_it_leaves_no_finding(self):
        broken, followed = [CHANGE.sub(r"\1", case.code) for case in CASES], []
        found = json.loads(self.check_lines(1, broken, "--format=json"))
        for line, case in enumerate(CASES, PRELUDE.count("\n") + 1):
            notes = [note["message"] for finding in found["findings"] if finding["line"] == line
                     for note in finding["notes"] if note["kind"] == "advice"]
            match = next(filter(None, (re.search(case.advice, note) for note in notes)), None)
            self.assertTrue(match, f"{case.code}\n{notes}")
            followed.append(re.sub(r"\{(\d)\}", lambda slot: match[int(slot[1]) + 1],
                                   CHANGE.sub(r"\2", case.code)))
        self.check_lines(0, followed)

    def test_an_object_that_the_program_builds_is_not_just_freed(self):
        self.write("main.c", """\
#include <stdlib.h>
struct job { char *name; };
static struct job *job_new(void) { return calloc(1, sizeof(struct job)); }
static void job_end(struct job *job) { free(job->name); free(job); }
static char *text_new(void) { return calloc(1, 8); }
void sometimes(int quick) { struct job *job = job_new(); if (job && !quick) job_end(job); }
void never(void) { struct job *job = job_new(); }
void plain(void) { char *text = text_new(); }
""")
        found = json.loads(self.check(1, "--model=memory", "--format=json", "main.c", "--").out)
        self.assertEqual(
            [note["message"] for finding in found["findings"] for note in finding["notes"]
             if note["kind"] == "advice" and note["message"].startswith(("release it", "free it"))],
            ["release it with 'job_end'", "release it with the counterpart of 'job_new'",
             "free it with 'free'"])
