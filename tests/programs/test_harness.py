"""Tests of the program generator itself. RASK_BUILD_DIR names the build directory."""

import os
import re
import subprocess
import sys
import tempfile
import unittest
from dataclasses import replace
from pathlib import Path

from batch import FAULTS, FLAGS, LANGUAGES, Batch, Finding, Outcome, build_explorer, execute
from run import Comparison, find_compiler
from writer.lifetimes import generate
from writer.program import UNITS, Definition, Program, Static, tidy

BUILD = Path(os.environ["RASK_BUILD_DIR"])
OPEN = 'int fd = open("a", O_RDONLY); if (fd < 0) return 0;'

# The body of a C++ entry function, and what its runs show. `kept` is a file-static.
KNOWN = [
    (f"{OPEN} fsync(fd); close(fd);", []),
    (f"{OPEN} if (choice()) close(fd);", ["leak"]),
    (f"{OPEN} close(fd); int other = dup(0); close(fd); if (other >= 0) close(other);",
     ["double-consume"]),
    (f"{OPEN} close(fd); fsync(fd);", ["use-after-consume"]),
    (f"{OPEN} while (again()) close(fd);", ["leak", "double-consume"]),
    (f'{OPEN} if (FILE *f = fdopen(fd, "w")) fclose(f);', ["leak"]),
    (f'{OPEN} if (FILE *f = fdopen(fd, "w")) fclose(f); close(fd);', ["double-consume"]),
    (f"{OPEN} void *p = malloc(4); if (!p) return 0; free(p); close(fd);", ["leak"]),
    (f"{OPEN} int *p = new int(fd); close(*p); delete p; close(*p);", ["double-consume"]),
    (f"{OPEN} try {{ if (choice()) throw 1; close(fd); }} catch (int) {{}}", ["leak"]),
    ("kept = dup(0);", ["left in a static"]),
    ("kept = dup(0); kept = -1;", ["leak"]),
    ('fclose(fopen("a", "w"));', ["undefined"]),
    ("int *p = NULL; close(*p);", ["undefined"]),
]


def written(body, index=0, language="cpp"):
    entry, kept = f"entry{index}", f"kept{index}"
    return Program(language, entry, (
        Definition(kept, "", f"int {kept} = -1;"),
        Definition(entry, "", f"int {entry}(void) {{\n{body.replace('kept', kept)}\nreturn 0;\n}}"),
    ), (Static(kept, "-1"),))


def run_script(*arguments):
    return subprocess.run([sys.executable, Path(__file__).with_name("run.py"), *arguments],
                          capture_output=True, text=True)


class BatchTest(unittest.TestCase):
    directory: Path
    explorer: Path

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.directory = Path(scratch.name)
        cls.explorer = build_explorer(find_compiler(BUILD), cls.directory)

    def outcomes(self, programs):
        return Batch(programs, self.directory).run(find_compiler(BUILD), self.explorer)

    def test_finds_known_faults(self):
        outcomes = self.outcomes([written(body, index) for index, (body, _) in enumerate(KNOWN)])
        for (body, events), outcome in zip(KNOWN, outcomes, strict=True):
            with self.subTest(body):
                self.assertEqual(outcome.events, set(events))

    def test_runs_each_path_once(self):
        [outcome] = self.outcomes([written("if (choice()) choice(); while (again()) {}", 0, "c")])
        self.assertEqual(outcome.runs, 3 * 3)

    def test_about_half_of_the_programs_are_faulty(self):
        programs = [generate(7, index) for index in range(300)]
        faulty = [program for program, outcome in zip(programs, self.outcomes(programs))
                  if outcome.events & FAULTS]
        self.assertAlmostEqual(len(faulty) / len(programs), 0.5, delta=0.1)
        self.assertEqual([program.text() for program in faulty if not program.mistake], [])

    def test_the_units_compile_and_link(self):
        batch = Batch([generate(7, index) for index in range(100)], self.directory)
        for language, flags in LANGUAGES.items():
            units = batch.units(language, one_file=False)
            library = batch.directory / f"{language}.so"
            execute([find_compiler(BUILD), *flags, *FLAGS, "-shared", "-fPIC", *units,
                     "-o", library])
            undefined = execute(["nm", "--undefined-only", library])
            self.assertIn("choice", undefined)
            self.assertNotRegex(undefined, r"_p\d")

    def test_a_finding_goes_to_its_own_program(self):
        correct, leaky = KNOWN[0][0], KNOWN[1][0]
        programs = [written(body, index, language) for index, (body, language) in enumerate([
            (correct, "c"), (leaky, "cpp"), (leaky, "c"), (correct, "cpp"), (correct, "c")])]
        for one_file in True, False:
            found = Batch(programs, self.directory).check(BUILD / "bin" / "rask-check", one_file)
            self.assertEqual([[finding.id for finding in each] for each in found],
                             [[], ["leak"], ["leak"], [], []])


class VerdictTest(unittest.TestCase):
    def test_each_pairing(self):
        for mistake, events, reported, verdict in [
                (None, "", "", "correct, passed"),
                (None, "", "leak", "false alarm"),
                (None, "", "incomplete", "false alarm"),
                ("some", "leak", "leak-on-throw", "faulty, reported"),
                ("some", "double-consume", "use-after-consume", "faulty, reported"),
                ("some", "leak", "", "miss"),
                ("some", "leak", "double-consume", "wrong kind"),
                ("some", "leak", "incomplete", "wrong kind"),
                ("some", "", "", "left open"),
                ("some", "undefined", "leak", "left open")]:
            with self.subTest(mistake=mistake, events=events, reported=reported):
                result = Comparison(0, replace(written(""), mistake=mistake),
                                    Outcome(1, frozenset(events.split())),
                                    [Finding(id_, "", "") for id_ in reported.split()])
                self.assertEqual(result.verdict, verdict)


class WriterTest(unittest.TestCase):
    def test_a_seed_gives_the_same_programs_in_every_process(self):
        code = ("from writer.lifetimes import generate\n"
                "for index in range(200): print(generate(3, index).text(one_file=False))")
        first, second = (subprocess.check_output([sys.executable, "-c", code],
                                                 cwd=Path(__file__).parent,
                                                 env={**os.environ, "PYTHONHASHSEED": salt})
                         for salt in "12")
        self.assertEqual(first, second)
        self.assertNotEqual(generate(3, 0), generate(4, 0))

    def test_a_tidy_text_stays_as_it_is(self):
        for index in range(400):
            text = generate(1, index).text()
            self.assertEqual(tidy([text]), text)

    def test_units_reuse_the_names_of_static_functions(self):
        def reuses(program):
            names = [name for unit in range(UNITS)
                     for name in re.findall(r"^static .*?(\w+)\(.*{$", program.source(unit), re.M)]
            return len(set(names)) < len(names)

        self.assertGreater(sum(reuses(generate(3, index)) for index in range(300)), 5)


class CommandTest(unittest.TestCase):
    def test_falling_short_of_the_required_share_fails(self):
        done = run_script(BUILD, "--count=20", "--require=101")
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertRegex(done.stdout, r"caught \d+ of \d+ faults")

    def test_a_directory_that_is_no_build_is_an_error(self):
        with tempfile.TemporaryDirectory() as directory:
            done = run_script(directory)
        self.assertEqual(done.returncode, 2)
        self.assertIn(f"{directory}/CMakeCache.txt", done.stderr)


if __name__ == "__main__":
    unittest.main()
