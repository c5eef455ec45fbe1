"""Inference across the units of a database."""

import json

import hosts
import jsonschema
from gate import GateTest

# Line 1 of every source. With no #include, a unit parses in a few milliseconds.
PRELUDE = ("int dup(int), close(int); int make(void); "
           "void shut(int), pass(int), keep(int), done(int), ping(int, int), pong(int, int);\n")

MAKE = "int make(void) { return dup(0); }\n"
SHUT = "void shut(int fd) { close(fd); }\n"
USER = """\
void leaks(void) { int fd = make(); }
void twice(int fd) { shut(fd); close(fd); }
void right(void) { int fd = make(); if (fd >= 0) shut(fd); }
"""
FAULTS = ["user.c:2 leak", "user.c:3 double-consume"]

CLOSES = "void done(int fd) { close(fd); }\n"
BORROWS = "void done(int fd) {}\n"
# Line 2 leaks if `done` borrows, and line 3 closes twice if it closes.
ASKS = """\
static void once(void) { int fd = dup(0); if (fd >= 0) done(fd); }
static void again(int fd) { done(fd); close(fd); }
"""


class ProgramTest(GateTest):
    def setUp(self):
        super().setUp()
        self.write(".rask.json", '{"models": ["posix"]}')

    def unit(self, file, body, target=None):
        self.write(file, PRELUDE + body)
        output = ["-o", f"build/CMakeFiles/{target}.dir/{file}.o"] if target else []
        return self.entry(file, *output, compiler="gcc")

    def program(self, **bodies):
        """Writes NAME.c for each body, and a database of them. Returns its entries."""
        entries = [self.unit(f"{name}.c", body) for name, body in bodies.items()]
        self.database(*entries)
        return entries


class Calls(ProgramTest):
    def test_wrappers_in_other_files(self):
        self.program(user=USER, make=MAKE, shut=SHUT)
        run = self.check(1)
        self.assertEqual(run.findings, FAULTS)
        self.assertRegex(run.out, r"make\.c:2:\d+: note: 'make' acquires it here")
        self.assertRegex(run.out, r"shut\.c:2:\d+: note: 'shut' releases it here")

    def test_a_code_flow_steps_into_the_other_file(self):
        self.program(user=USER, make=MAKE, shut=SHUT)
        results = json.loads(self.check(1, "--format=sarif").out)["runs"][0]["results"]
        self.assertEqual(len(results), 2)
        for result, callee in zip(results, ("make.c", "shut.c")):
            steps = [step["location"]["physicalLocation"]
                     for step in result["codeFlows"][0]["threadFlows"][0]["locations"]]
            self.assertIn((callee, 2), [(step["artifactLocation"]["uri"],
                                         step["region"]["startLine"]) for step in steps])

    def test_a_callee_two_files_away_keeps_the_value(self):
        user = "void f(void) { int fd = dup(0); if (fd >= 0) pass(fd); }\n"
        relay = "void pass(int fd) { keep(fd); }\n"
        self.program(user=user, relay=relay, keep="int kept; void keep(int fd) { kept = fd; }\n")
        self.check(0)
        self.assertEqual(self.check(1, "--no-cross-unit").findings, ["user.c:2 leak"])
        self.program(user=user, relay=relay, keep="void keep(int fd) {}\n")
        self.assertEqual(self.check(1).findings, ["user.c:2 leak"])

    def test_order_jobs_and_shards_play_no_part(self):
        entries = self.program(user=USER, make=MAKE, shut="void shut(int fd) { done(fd); }\n",
                               done=CLOSES, asks=ASKS)
        whole = self.check(1, "--no-cache", "-j1")
        self.assertEqual(whole.findings, ["asks.c:3 double-consume", *FAULTS])
        for jobs, order in enumerate((entries[::-1], entries[2:] + entries[:2]), 2):
            self.database(*order)
            self.assertEqual(self.check(1, "--no-cache", f"-j{jobs}"), whole)
        shards = [self.check(None, "--no-cache", f"--shard={part}/3") for part in (1, 2, 3)]
        self.assertCountEqual([each for shard in shards for each in shard.findings], whole.findings)

    def test_a_named_file_learns_from_the_rest_and_reports_only_itself(self):
        self.program(user=USER, make=MAKE, shut=SHUT + "void lost(void) { dup(0); }\n")
        self.assertEqual(self.check(1, "user.c").findings, FAULTS)

    def test_no_cross_unit(self):
        self.program(user=USER, make=MAKE, shut=SHUT)
        self.check(0, "--no-cross-unit")
        self.assertEqual(self.check(1).findings, FAULTS)
        self.check(0, "--no-cross-unit")

    def test_a_unit_that_does_not_parse_leaves_its_functions_unknown(self):
        self.program(user=USER, make=MAKE + "int broken = ;\n", shut=SHUT)
        run = self.check(2)
        self.assertEqual(run.findings, ["user.c:3 double-consume"])
        self.assertIn("make.c", run.err)
        self.assertEqual(self.check(1, "user.c").findings, run.findings)

    def test_an_excluded_file_is_not_read(self):
        self.program(user=USER, make=MAKE, shut=SHUT)
        self.write(".rask.json", '{"models": ["posix"], "exclude": ["make.c"]}')
        self.assertEqual(self.check(1).findings, ["user.c:3 double-consume"])

    def test_recursion_across_files_is_solved(self):
        self.program(ping="void ping(int fd, int n) { if (n) pong(fd, n - 1); else close(fd); }\n",
                     pong="void pong(int fd, int n) { ping(fd, n); }\n",
                     user="void f(int n) { int fd = dup(0); if (fd >= 0) pong(fd, n); }\n"
                          "void g(int fd, int n) { pong(fd, n); close(fd); }\n")
        for options in ([], [], ["--no-cache", "-j1"]):
            run = self.check(1, *options)
            self.assertEqual(run.findings, ["user.c:3 double-consume"])
            self.assertNotIn("trusted", run.err)

    def test_an_edit_within_a_cycle_reaches_its_users(self):
        self.program(ping="void ping(int fd, int n) { if (n) pong(fd, n - 1); else close(fd); }\n",
                     pong="void pong(int fd, int n) { ping(fd, n); }\n",
                     user="void f(int n) { int fd = dup(0); if (fd >= 0) pong(fd, n); }\n")
        self.check(0)
        self.unit("ping.c", "void ping(int fd, int n) { if (n) pong(fd, n - 1); }\n")
        self.assertEqual(self.check(1).findings, ["user.c:2 leak"])

    def test_a_cycle_too_large_to_solve_is_trusted(self):
        size = 13
        ring = {f"r{i}": f"void r{(i + 1) % size}(int, int); void r{i}(int fd, int n) "
                         f"{{ if (n) r{(i + 1) % size}(fd, n - 1); else close(fd); }}\n"
                for i in range(size)}
        self.program(user="void r0(int, int); void f(int n) { int fd = dup(0); r0(fd, n); }\n",
                     **ring)
        self.assertIn("trusted", self.check(0).err)

    def test_an_allocator_that_another_file_defines_and_a_third_replaces(self):
        hook = "extern void *(*allocate)(unsigned long);"
        self.program(user=hook + "void f(void) { void *block = allocate(1); }\n",
                     hook="void *malloc(unsigned long), *(*allocate)(unsigned long) = malloc;\n",
                     setter=hook + "void set(void *(*own)(unsigned long)) { allocate = own; }\n")
        self.assertEqual(self.check(1, "--model=memory").findings, ["user.c:2 leak"])

    def test_a_callback_that_only_its_own_file_passes(self):
        self.program(done=CLOSES,
                     user="void with(void (*run)(int), int fd) { run(fd); }\n"
                          "void f(int fd) { with(done, fd); close(fd); }\n")
        self.assertEqual(self.check(1).findings, ["user.c:3 double-consume"])
        self.check(0, "--no-cross-unit")

    def test_two_files_that_call_each_other_without_recursion(self):
        self.program(user=USER + CLOSES, other=MAKE + "void shut(int fd) { done(fd); }\n")
        self.assertEqual(self.check(1).findings, FAULTS)


class Habits(ProgramTest):
    """No unit has callers enough to show that what `job_get` returns is owed."""

    HEADER = "struct job { int count; }; struct job *job_get(int); void job_put(struct job *);\n"
    JOBS = ("static struct job jobs[4];\n"
            "struct job *job_get(int at) { jobs[at].count++; return &jobs[at]; }\n"
            "void job_put(struct job *job) { job->count--; }\n")
    FORGETS = "int peek(void) { struct job *job = job_get(0); return job->count; }\n"
    LEAK = ["forgets.c:3 leak"]

    def setUp(self):
        super().setUp()
        self.write(".rask.json", '{"models": ["memory"]}')
        users = {name: self.user(name) for name in ("one", "two", "three")}
        self.entries = self.program(
            jobs=self.HEADER + self.JOBS, forgets=self.HEADER + self.FORGETS, **users)

    def user(self, name, then="job_put(job);"):
        return f"{self.HEADER}void {name}(void) {{ struct job *job = job_get(0); {then} }}\n"

    def test_the_votes_of_all_units_count(self):
        run = self.check(1)
        self.assertEqual(run.findings, self.LEAK)
        self.assertIn("other callers of 'job_get' release the value", run.out)
        self.assertEqual(self.check(1, "--no-cache", "forgets.c").findings, self.LEAK)
        self.check(0, "--no-cross-unit")

    def test_a_changed_vote_reaches_a_cached_unit(self):
        self.check(1)
        self.unit("two.c", self.user("two", "job->count = 0;"))
        self.check(0)
        self.unit("two.c", self.user("two"))
        self.assertEqual(self.check(1).findings, self.LEAK)

    def test_a_file_that_is_built_twice_votes_once(self):
        again = self.entry("one.c", "-DSHARED", compiler="gcc")
        self.database(*self.entries[:-1], again)
        self.check(0)

    def test_written_summaries_hold_the_habit(self):
        self.check(1, "--write-summaries=all.json")
        jsonschema.validate(json.loads(self.read("all.json")),
                            json.loads((hosts.ROOT / "annotations/schema.json").read_text()))
        self.check(0, "forgets.c", "--")
        self.assertEqual(self.check(1, "--model=all.json", "forgets.c", "--").findings, self.LEAK)


class OwnedFields(ProgramTest):
    FILLS = '#include "job.h"\nvoid job_name(struct job *job) { job->name = strdup("x"); }\n'
    FREES = '#include "job.h"\nvoid job_free(struct job *job) { free(job); }\n'
    STOPS = '#include "job.h"\nvoid job_stop(struct job *job) { free(job->name); }\n'

    def setUp(self):
        super().setUp()
        self.write(".rask.json", '{"models": ["memory"]}')
        self.write("job.h", "char *strdup(const char *); void free(void *);\n"
                            "struct job { char *name; };\n")

    def test_a_field_that_no_unit_releases_is_lost(self):
        self.program(fills=self.FILLS, frees=self.FREES)
        self.assertEqual(self.check(1).findings, ["frees.c:3 leak"])

    def test_a_release_in_another_unit_excuses_it(self):
        self.program(fills=self.FILLS, frees=self.FREES, stops=self.STOPS)
        self.check(0)

    def test_a_unit_alone_cannot_tell(self):
        self.program(both=self.FILLS + self.FREES.split("\n", 1)[1], stops=self.STOPS)
        self.check(0, "--no-cross-unit")


class Namesakes(ProgramTest):
    def test_the_definition_in_the_same_cmake_target_is_meant(self):
        self.database(self.unit("a.c", ASKS, "one"), self.unit("closes.c", CLOSES, "one"),
                      self.unit("b.c", ASKS, "two"), self.unit("borrows.c", BORROWS, "two"))
        self.assertEqual(self.check(1).findings, ["a.c:3 double-consume", "b.c:2 leak"])
        self.assertEqual(self.check(1, "--cmake-target=one").findings, ["a.c:3 double-consume"])

    def test_the_definition_in_the_same_directory_is_meant(self):
        self.database(self.unit("one/a.c", ASKS), self.unit("one/done.c", CLOSES),
                      self.unit("two/b.c", ASKS), self.unit("two/done.c", BORROWS))
        self.assertEqual(self.check(1).findings, ["one/a.c:3 double-consume", "two/b.c:2 leak"])

    def test_definitions_that_are_equally_near_must_agree(self):
        self.program(asks=ASKS, first=CLOSES, second=BORROWS)
        self.assertIn("trusted", self.check(0).err)
        self.program(asks=ASKS, first=CLOSES, second=CLOSES)
        self.assertEqual(self.check(1).findings, ["asks.c:3 double-consume"])

    def test_two_files_with_main_are_two_programs(self):
        main = "int main(void) { return 0; }\n"
        self.program(asks=ASKS + main, library=CLOSES, tool=BORROWS + main)
        self.assertEqual(self.check(1).findings, ["asks.c:3 double-consume"])

    def test_static_functions_stay_apart(self):
        self.program(a="static void end(int fd) { close(fd); }\nvoid shut(int fd) { end(fd); }\n",
                     b="static void end(int fd) {}\nvoid pass(int fd) { end(fd); }\n",
                     user="void end(int fd);\n"
                          "void f(int fd) { shut(fd); close(fd); }\n"
                          "void g(int fd) { pass(fd); close(fd); }\n"
                          "void h(int fd) { end(fd); close(fd); }\n")
        self.assertEqual(self.check(1).findings, ["user.c:3 double-consume"])

    def test_static_variables_stay_apart(self):
        body = "static int fd; void set_X(int to) { fd = to; } void X(void) { close(fd); }\n"
        self.program(a=body.replace("X", "first"), b=body.replace("X", "second"),
                     user="void first(void), second(void);\n"
                          "void f(void) { first(); second(); }\n"
                          "void g(void) { first(); first(); }\n")
        self.assertEqual(self.check(1).findings, ["user.c:4 double-consume"])


class Cache(ProgramTest):
    def setUp(self):
        super().setUp()
        self.program(asks=ASKS, done=CLOSES, make=MAKE)

    def test_a_second_run_parses_nothing(self):
        first, second = self.check(1), self.check(1)
        self.assertEqual((first.from_cache, second.from_cache), (0, 3))
        self.assertEqual(second.out, first.out)

    def test_an_edit_that_changes_a_summary_rechecks_its_users(self):
        self.assertEqual(self.check(1).findings, ["asks.c:3 double-consume"])
        self.unit("done.c", BORROWS)
        run = self.check(1)
        self.assertEqual((run.findings, run.from_cache), (["asks.c:2 leak"], 1))

    def test_an_edit_that_changes_no_summary_rechecks_one_unit(self):
        # The finding has no note in done.c, which would make that file an input of asks.c.
        self.unit("done.c", BORROWS)
        before = self.check(1)
        self.unit("done.c", "int unrelated;\n" + BORROWS)
        after = self.check(1)
        self.assertEqual((after.out, after.from_cache), (before.out, 2))

    def test_a_note_follows_a_callee_that_moves(self):
        self.check(1)
        self.unit("done.c", "\n\n" + CLOSES)
        run = self.check(1)
        self.assertRegex(run.out, r"done\.c:4:\d+: note")
        self.assertEqual(run.out, self.check(1, "--no-cache").out)

    def test_a_definition_that_leaves_the_database_is_forgotten(self):
        self.check(1)
        self.program(asks=ASKS, make=MAKE)
        self.assertEqual(self.check(1).findings, ["asks.c:2 leak"])

    def test_naming_one_file_again_parses_nothing(self):
        def entries():
            return {path: (path.stat().st_ino, path.read_bytes())
                    for path in (self.root / "build/.rask-cache").glob("[0-9a-f]*")}

        first, kept = self.check(1, "asks.c"), entries()
        second = self.check(1, "asks.c")
        self.assertEqual((second.out, second.from_cache), (first.out, 1))
        # Each parse replaces the entry of its unit.
        self.assertEqual(len(kept), 3)
        self.assertEqual(entries(), kept)


class WrittenSummaries(ProgramTest):
    def setUp(self):
        super().setUp()
        self.entries = self.program(user=USER, make=MAKE, shut=SHUT)
        self.whole = self.check(1, "--write-summaries=all.json")
        self.written = self.read("all.json")

    def test_the_file_is_stable(self):
        self.database(*self.entries[::-1])
        for options in ([], ["--no-cache", "-j1"]):
            self.check(1, "--write-summaries=again.json", *options)
            self.assertEqual(self.read("again.json"), self.written)
        self.assertNotIn(str(self.root), self.written)

    def test_the_file_fits_the_schema(self):
        model = json.loads(self.written)
        jsonschema.validate(model, json.loads((hosts.ROOT / "annotations/schema.json").read_text()))
        self.assertEqual(model["requires"], ["posix"])
        self.assertLessEqual({"make/0", "shut/1"}, {each["symbol"] for each in model["summaries"]})

    def test_one_file_alone_gives_the_same_findings(self):
        self.check(0, "user.c", "--")
        (self.root / ".rask.json").unlink()
        alone = self.check(1, "--model=all.json", "user.c", "--")
        self.assertEqual((alone.findings, alone.out), (FAULTS, self.whole.out))

    def test_a_body_in_sight_prevails(self):
        borrows = "void shut(int fd) {}\n"
        mended = ["user.c:2 leak", "user.c:4 leak"]
        self.unit("shut.c", borrows)
        self.assertEqual(self.check(1, "--model=all.json").findings, mended)
        self.unit("user.c", USER + borrows)
        self.assertEqual(self.check(1, "--model=all.json", "user.c", "--").findings, mended)

    def test_nothing_is_written_if_a_unit_was_not_checked(self):
        self.unit("make.c", "int broken = ;\n")
        self.assertIn("not written", self.check(2, "--write-summaries=all.json").err)
        self.assertEqual(self.read("all.json"), self.written)

    def test_a_bad_entry_is_named(self):
        for cause, keys in {
            'the entry has no "symbol"': {"summaries": [{"name": "f"}]},
            "did you mean 'effects'?": {"summaries": [{"symbol": "f/1", "efects": []}]},
            "'eat'": {"summaries": [{"symbol": "f/1", "effects": ["eat $0"]}]},
            "no model defines a handle named 'lock'":
                {"summaries": [{"symbol": "f/1", "effects": ["consume $0 lock"]}]},
            "expected an object": {"summaries": [{"symbol": "f/1", "at": []}]},
            "expected a list": {"summaries": {}},
            "did you mean 'posix'?": {"requires": ["posx"]},
        }.items():
            with self.subTest(cause):
                self.write("bad.json", json.dumps({"version": 1, **keys}))
                error = self.check(2, "--model=bad.json", "user.c", "--").err
                self.assertRegex(error, r"bad\.json:1:\d+: ")
                self.assertIn(cause, error)
