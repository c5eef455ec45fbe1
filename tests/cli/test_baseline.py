import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import project
from gate import INCLUDE, GateTest, leak

EARLY_RETURN = """\
int load(int x) {
  File file; if (x == 1) return 1;
  file.close();
  return 0;
}
"""


# A header with a leak for each of the macros A and B.
TWO_WAYS = """\
inline void both(int x) { File file;
#ifdef A
  if (x) return;
#endif
#ifdef B
  if (x) return;
#endif
  file.close();
}
"""


class BaselineTest(GateTest):
    def accept(self, **bodies):
        self.sources(**bodies)
        self.check(1)
        self.assertEqual(self.check(0, "--write-baseline=base.json").out, "")

    def assert_new(self, findings, *options, stale=0, cwd="."):
        run = self.check(1 if findings else 0, f"--baseline={self.root}/base.json", *options,
                         cwd=cwd)
        self.assertEqual(run.findings, [f"{each} leak" for each in findings])
        self.assertEqual(run.err.count("stale baseline entry"), stale, run.err)
        return run

    def entries(self):
        return [(each["file"], each["function"])
                for each in json.loads(self.read("base.json"))["findings"] if each]


class Baselines(BaselineTest):
    def test_the_file_is_sorted_and_keeps_no_positions(self):
        self.accept(b=leak("z") + leak("y"), a="namespace n { " + leak("x") + "}")
        self.assertEqual(self.entries(), [("a.cpp", "n::x"), ("b.cpp", "y"), ("b.cpp", "z")])
        first = self.read("base.json")
        self.assertNotIn(str(self.root), first)
        self.accept(a="\n\nnamespace n {\n" + leak("x") + "}", b=leak("y") + leak("z"))
        self.assertEqual(self.read("base.json"), first)

    def test_survives_reformatting_and_edits_nearby(self):
        self.accept(a=EARLY_RETURN)
        self.sources(a="// New.\n" + EARLY_RETURN.replace(" ", "\r\n\t"))
        self.assert_new([])
        self.sources(a=EARLY_RETURN.replace("return 1;", "{ file.read(); return 7; }"))
        self.assert_new([])

    def test_a_leak_at_another_exit_is_new(self):
        exits = ["if (x == 1) { x++; @ }", "if (x == 2) { x++; @ }", "if (x == 1) {} else @",
                 "switch (x) { case 1: x++; @ }", "switch (x) { case 2: x++; @ }",
                 "try { may_fail(); throw 1; } catch (int) { @ }", "CHECK(x > 1);", "CHECK(x > 2);",
                 "@"]
        bodies = ["#define CHECK(ok) if (!(ok)) return\nvoid f(int x) { File file; "
                  + each.replace("@", "return;") + " file.close(); }\n" for each in exits]
        for old, new in zip(bodies, bodies[1:]):
            with self.subTest(new):
                self.accept(a=old)
                self.sources(a=old.replace("File file;", "int more; File file;"))
                self.assert_new([])
                self.sources(a=new)
                self.assert_new(["a.cpp:3"], stale=1)

    def test_a_leak_at_the_end_is_new_when_an_early_one_goes(self):
        self.accept(a="void f(int x) { File file; if (x) return; file.close(); }\n")
        self.sources(a="void f(int x) { File file; if (x) { file.close(); return; } }\n")
        self.assert_new(["a.cpp:2"], stale=1)

    def test_survives_a_renamed_file_and_a_moved_function(self):
        self.accept(a=leak("f") + leak("g"), b=leak("h"))
        (self.root / "b.cpp").unlink()
        self.sources(a=leak("f") + "void g();\nvoid k() { g(); }\n",
                     c=leak("h") + "void g() { int more; File file; }\n")
        self.assert_new([])

    def test_survives_a_renamed_function_or_variable(self):
        self.accept(a=leak("f") + EARLY_RETURN)
        self.sources(a=leak("renamed") + EARLY_RETURN.replace("file", "source"))
        self.assert_new([])

    def test_survives_another_checkout(self):
        self.accept(a="void f() { [] { File file; }(); }\nnamespace { " + leak("g") + "}")
        shutil.copytree(self.root, self.root / "elsewhere")
        self.database(self.entry("a.cpp") | {"directory": str(self.root / "elsewhere")},
                      folder="elsewhere/build")
        self.assert_new([], cwd="elsewhere")
        self.assert_new([], "-p", "elsewhere/build")

    def test_a_second_identical_mistake_is_new(self):
        self.accept(a=EARLY_RETURN)
        added = "{\n  { File file; if (x == 2) return 1; file.close(); }\n"
        self.sources(a=EARLY_RETURN.replace("{\n", added, 1))
        self.assert_new(["a.cpp:3"])
        self.sources(a=EARLY_RETURN.replace("load", "copy") + EARLY_RETURN)
        self.assert_new(["a.cpp:3"])

    def test_the_same_mistake_in_another_file_is_new_in_every_shard(self):
        self.accept(b="static " + leak("helper"))
        self.sources(a="static " + leak("helper"), b="static " + leak("helper"))
        self.assert_new(["a.cpp:2"])
        self.assert_new(["a.cpp:2"], "--shard=1/2")
        self.assert_new([], "--shard=2/2")

    def test_mending_one_mistake_makes_no_room_for_another(self):
        self.accept(a=leak("f"))
        self.sources(a="void f() {}\n" + leak("g"))
        run = self.assert_new(["a.cpp:3"], stale=1)
        self.assertIn("a.cpp: note: stale baseline entry: rask-leak of 'file' in 'f'", run.err)

    def test_a_template_is_accepted_whichever_unit_instantiates_it(self):
        self.write("lose.hpp", "template <class T> void lose() { T value; }\n")
        self.accept(a='#include "lose.hpp"\ntemplate void lose<File>();\n',
                    b='#include "lose.hpp"\nstruct P : File {};\ntemplate void lose<P>();\n')
        self.assert_new([], "--shard=1/2")
        self.assert_new([], "--shard=2/2")

    def test_a_partial_run_judges_only_its_own_files(self):
        self.accept(a=leak("f"), b=leak("g"))
        self.sources(a="void f() {}\n", b=leak("g"))
        self.assert_new([], "a.cpp", stale=1)
        self.assert_new([], "b.cpp")
        self.write("a.cpp", INCLUDE + "void f() {}\n" + leak("h"))
        self.check(0, "--write-baseline=base.json", "a.cpp")
        self.assertEqual(self.entries(), [("a.cpp", "h"), ("b.cpp", "g")])

    def test_it_is_not_written_after_a_failure(self):
        self.accept(a=leak("f"), b=leak("g"))
        before = self.read("base.json")
        self.write("b.cpp", "#error\n")
        self.assertIn("base.json: not written", self.check(2, "--write-baseline=base.json").err)
        self.assertEqual(self.read("base.json"), before)
        self.assertNotIn("stale", self.check(2, "--baseline=base.json").err)

    def test_writing_replaces_the_file_whole(self):
        self.accept(a=leak("f"))
        with open(self.root / "base.json") as reader:
            before = self.read("base.json")
            self.accept(a=leak("g"))
            self.assertEqual(reader.read(), before)
        self.assertEqual(list(self.root.glob("base.json?*")), [])
        self.assertIn("none/base.json: cannot write",
                      self.check(2, "--write-baseline=none/base.json").err)

    def test_only_a_baseline_or_an_empty_file_is_replaced(self):
        self.sources(a=leak("f"))
        conflict = "<<<<<<< ours\nint a;\n=======\nint b;\n>>>>>>> theirs\n"
        for text in (project.LEAK, "{}", '{"version": 1}', conflict,
                     self.check(1, "--format=json").out):
            with self.subTest(text):
                self.write("other", text)
                run = self.check(2, "--write-baseline", "other")
                self.assertIn("other: not replaced, because it is not a baseline", run.err)
                self.assertNotIn("checked", run.err)
                self.assertEqual(self.read("other"), text)
        self.assertIn("build: not replaced", self.check(2, "--write-baseline=build").err)
        for names in ([], ["a.cpp"]):
            self.write("base.json", "")
            self.check(0, "--write-baseline=base.json", *names)
            self.assertEqual(self.entries(), [("a.cpp", "f")])

    def test_only_a_whole_run_writes_over_a_merge_conflict(self):
        for version in ("ours", "theirs", "base"):
            self.accept(a=leak(version), b=leak("b"))
            shutil.copy(self.root / "base.json", self.root / version)
        self.call("git", "merge-file", "--diff3", "ours", "base", "theirs", ok=False)
        shutil.copy(self.root / "ours", self.root / "base.json")
        for part in ("a.cpp", "--shard=1/2"):
            self.assertIn("base.json:4:1: unresolved merge conflict",
                          self.check(2, "--write-baseline=base.json", part).err)
        self.assertEqual(self.read("base.json"), self.read("ours"))
        self.check(0, "--write-baseline=base.json")
        self.assertEqual(self.entries(), [("a.cpp", "base"), ("b.cpp", "b")])

    def test_a_file_that_left_the_database_is_not_called_mended(self):
        self.accept(a=leak("f"), b=leak("g"))
        self.database("a.cpp")
        self.assertIn("in a file that no checked unit reads", self.assert_new([], stale=1).err)

    def test_explanations_are_not_listed(self):
        self.write("main.cpp", project.GUARDED)
        self.check(0, "--explain", "--write-baseline=base.json", "main.cpp", "--")
        self.assertEqual(self.entries(), [])

    def test_branches_merge_in_git(self):
        for version, names in {"ours": "bcd", "theirs": "abcdz", "base": "abcd"}.items():
            self.accept(**{name: leak(name) for name in names})
            shutil.copy(self.root / "base.json", self.root / version)
        self.call("git", "merge-file", "ours", "base", "theirs")
        shutil.copy(self.root / "ours", self.root / "base.json")
        self.assertEqual([function for _, function in self.entries()], list("bcdz"))

    def test_bom_and_crlf(self):
        self.accept(a=leak("f"))
        self.write("base.json", "\ufeff" + self.read("base.json").replace("\n", "\r\n"))
        self.assert_new([])

    def test_mistakes_get_the_file_the_line_and_the_cause(self):
        self.accept(a=leak("f"))
        good = self.read("base.json")
        for text, cause in {
            good.replace('"version": 1', '"version": 2'): "2:14: this release reads baselines",
            good.replace('"shape"', '"shap"'): r"4:\d+: unknown key 'shap'; did you mean 'shape'",
            good.replace('"a.cpp"', "1"): "4:13: 'file' must be a string",
            good.replace("rask-leak", "rask-lek"): r"4:\d+: unknown finding 'rask-lek'",
            good.replace("null", "3"): "5:5: expected an object",
            good[:60]: r"4:\d+: malformed JSON",
            '{"version": 1}': "1:1: 'findings' must be an array",
            "[]": "1:1: expected an object",
        }.items():
            with self.subTest(cause):
                self.write("base.json", text)
                self.assertRegex(self.check(2, "--baseline=base.json").err, f"base.json:{cause}")


class Shards(BaselineTest):
    def assert_like_one_run(self, findings, stale=0):
        self.assert_new(findings, stale=stale)
        runs = [self.check(None, "--baseline=base.json", f"--shard={index}/2") for index in "12"]
        self.assertEqual(sorted({each for run in runs for each in run.findings}),
                         [f"{each} leak" for each in findings])
        self.assertEqual(sum(run.err.count("stale baseline entry") for run in runs), stale)
        return "".join(run.err for run in runs)

    def write_in_shards(self):
        for index in "12":
            self.check(0, "--write-baseline=base.json", f"--shard={index}/2")
        self.check(0, "--write-baseline=whole.json")
        self.assertEqual(self.read("base.json"), self.read("whole.json"))

    def test_an_entry_of_a_header_is_spent_once(self):
        self.write("both.hpp", TWO_WAYS)
        first = '#define A\n#include "both.hpp"\n'
        self.accept(a=first, b='#include "both.hpp"\n')
        self.sources(a=first, b=first.replace("A", "B"))
        self.assert_like_one_run(["both.hpp:6"])
        (self.root / "base.json").unlink()
        self.write_in_shards()
        self.assert_like_one_run([])

    def test_an_entry_of_a_deleted_file_is_spent_once(self):
        self.accept(a=leak("f"))
        (self.root / "a.cpp").unlink()
        self.sources(b=leak("read"), c=leak("write"))
        self.assert_like_one_run(["c.cpp:2"])
        self.write_in_shards()

    def test_an_entry_of_a_deleted_file_is_stale_in_one_shard(self):
        self.accept(a=leak("f"), b="", c="")
        (self.root / "a.cpp").unlink()
        self.sources(b="", c="")
        self.assert_like_one_run([], stale=1)
        self.write_in_shards()

    def test_a_function_that_moves_to_another_shard_is_not_stale(self):
        self.accept(a=leak("f"), b="")
        self.sources(a="", b=leak("f"))
        self.assertIn("checks the others' units too", self.assert_like_one_run([]))
        self.assert_new([], "a.cpp")
        self.write_in_shards()

    def test_edits_and_mends_in_sources_cost_no_further_checking(self):
        self.accept(a=leak("f"), b=EARLY_RETURN)
        self.sources(a="void f() {}\n" + leak("g"), b=EARLY_RETURN.replace("return 0", "return 2"))
        self.assertNotIn("others' units", self.assert_like_one_run(["a.cpp:3"], stale=1))

    def test_shards_that_write_at_once_lose_nothing(self):
        names = "abcdef"
        self.sources(**{name: leak(name) for name in names})
        for _ in range(10):
            (self.root / "base.json").unlink(missing_ok=True)
            with ThreadPoolExecutor(len(names)) as pool:
                list(pool.map(lambda index: self.check(0, "--write-baseline=base.json",
                                                       f"--shard={index}/6"), "123456"))
            self.assertEqual([function for _, function in self.entries()], list(names))
            self.assertEqual(list(self.root.glob("base.json?*")), [])
