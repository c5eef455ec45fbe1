"""Tests of the differential test itself. RASK_BUILD_DIR names the build directory."""

import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from compare import LOOP_BOUND, Comparison
from generator.builder import WRAPPING
from generator.exceptions import UNWRITTEN_CALLS
from generator.functions import HOLDERS, OWNER, generate
from generator.program import NAME, NOT_FOLLOWED, Program, Statement
from judges import Batch, Oracle, Outcome
from run import find_compiler

BUILD = Path(os.environ["RASK_BUILD_DIR"])
CALL = f"{NAME}();"
BORROW = f"{NAME}(Lent<File>().get());"

# The rest of a function after its name, how to call it, and its faults with visible exceptions.
KNOWN = [
    ("() { File f(1); f.read(); f.close(); }", CALL, ""),
    ("() { File f(1); if (pick() == -1) return; f.close(); }", CALL, "leak"),
    ("() { File f(1); f = File(2); f.close(); }", CALL, "leak"),
    ("() { File f(1); sink(std::move(f)); f.close(); }", CALL, "double-consume"),
    ("() { File f(1); rask::forget(std::move(f)); f.read(); }", CALL, "use-after-consume"),
    ("() { File f(1); while (again()) f.close(); }", CALL, "leak double-consume"),
    ("() { File f(1); UNORDERED(f.read(), std::move(f)); }", CALL, "use-after-consume"),
    ("() { File f(1); offer(f); }", CALL, "leak"),
    ("(File &f) { f.close(); }", BORROW, "consume-borrowed"),
    ("(File &f) { f.close(); f = File(1); }", BORROW, ""),
    ("(File &f) { f.close(); may_throw(); reopen(f); }", BORROW, "consume-borrowed"),
    ("() { Token t; Token u = t; }", CALL, "copy"),
    ("() { Socket s; if (coin()) s.connect(); if (s.is_live()) s.close(); }", CALL, ""),
    ("() { auto o = make<Optional>(); if (!o) return; o.reset(); }", CALL, "leak"),
    ("() { auto t = make<Three>(); t.in.close(); peek(t); die(); }", CALL, "use-after-consume"),
    ("() { File f(1); Fatal() << 1; }", CALL, ""),
    ("() { { File f(1); } die(); }", CALL, "leak"),
    ("() { File f(1); may_throw(); f.close(); }", CALL, "leak-on-throw"),
    ("() noexcept { File f(1); may_throw(); f.close(); }", CALL, ""),
    ("() { File f(1); plain(); f.close(); }", CALL, ""),
    ("() { try { File f(1); plain(); f.close(); } catch (Timeout &) { caught(); } }", CALL,
     "leak-on-throw"),
    ("() { File f(1); try { plain(); } catch (Timeout &) { caught(); } f.close(); }", CALL, ""),
    ("() { File f(1); try { plain(); } catch (...) { caught(); throw; } f.close(); }", CALL,
     "leak-on-throw"),
    ("() { File f(1); RASK_ENSURE { f.close(); }; may_throw(); }", CALL, ""),
    ("() { File f(1); auto g = rask::ensure([&] { f.close(); }); g.dismiss(); }", CALL, "leak"),
    ("() { auto o = make<Optional>(); RASK_ENSURE { IN_GUARD o.reset(); }; throw Other{}; }", CALL,
     "leak"),
    ("() { Optional o; RASK_ENSURE { IN_GUARD o.emplace(1); }; throw Other{}; }", CALL,
     "leak-on-throw"),
    ("() { RASK_ENSURE { fail_in_guard(); }; }", CALL, "ensure"),
    ("() { File f(1); f.close(); f.bytes(); if (f.try_open() == 0) f.close(); }", CALL, ""),
    ("() { File f(1); f.close(); if (f.try_open() >= 0) f.close(); }", CALL, "double-consume"),
    ("() { File f(1); f.close(); try_attach(&f); }", CALL, "leak"),
    ("() { Pipe p; if (p.try_end()) p.end(); }", CALL, "leak double-consume"),
    ("() { Work w; w.exec(); may_throw(); if (coin()) w.commit(); }", CALL, ""),
    ("() { Work w; w.count(); }", CALL, ""),
    ("() { Work w; if (coin()) { w.exec(); return; }\n w.exec(); w.commit(); }", CALL, "leak"),
    ("() { Status s = save(); may_throw(); s.ok(); s.ok(); }", CALL, ""),
    ("() { Status s = save(); s = save(); s.ok(); }", CALL, "leak"),
    ("() { Reply r = request(); if (coin()) r(1); r(2); }", CALL, "double-consume"),
    ("() { Owned p = new_file(); if (p) p->close(); DELETE(p); }", CALL, ""),
    ("() { Owned p = new_file(); DELETE(p); }", CALL, "leak"),
    ("() { Owned p = nullptr; open_into(&p); }", CALL, "leak"),
    ("() { Fd fd = fd_open(); fd_close_at(&fd); fd_try_open(&fd); }", CALL, "leak"),
    ("() { auto l = make<Lease<void>>(); l.renew(); }", CALL, "leak"),
    ("() { File f(1); Keeper{std::move(f)}; }", CALL, ""),
    *((f"() {{ {OWNER} {holder} auto second = first; }}", CALL, "copy") for holder in HOLDERS),
    *((f"() {{ File f(1); {call} f.close(); }}", CALL, "leak-on-throw")
      for call in UNWRITTEN_CALLS),
    *((f"() {{ File f(1); if ({condition}) f.close(); f.read(); }}", CALL,
       "leak use-after-consume") for condition in WRAPPING),
]


def written(text, driver=CALL, exceptions="visible"):
    return Program(Statement((f"void {NAME}{text}",)), driver, exceptions)


def run_script(*arguments):
    return subprocess.run([sys.executable, Path(__file__).with_name("run.py"), *arguments],
                          capture_output=True, text=True)


class OracleTest(unittest.TestCase):
    directory: Path
    oracle: Oracle

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.directory = Path(scratch.name)
        cls.oracle = Oracle(find_compiler(BUILD), cls.directory)

    def outcomes(self, programs):
        batch = Batch(programs, self.directory)
        self.oracle.build(batch)
        return list(self.oracle.run(batch, LOOP_BOUND).values())

    def test_finds_known_faults(self):
        outcomes = self.outcomes([written(text, driver) for text, driver, _ in KNOWN])
        for (text, _, faults), outcome in zip(KNOWN, outcomes, strict=True):
            with self.subTest(text):
                self.assertEqual(outcome.faults, set(faults.split()))

    def test_special_outcomes(self):
        strict, counted, arguable, empty, rethrown, next_one = self.outcomes([
            written("() { File f(1); plain(); f.close(); }", exceptions="strict"),
            written("() { if (coin()) pick(); while (again()) {} }"),
            written("() { Socket s; s.close(); s.close(); }"),
            written("() { make<Optional>()->close(); }"),
            written("() { throw; }"),
            written("() { File f(1); }")])
        self.assertEqual(strict.faults, {"leak-on-throw"})
        self.assertEqual(counted.runs, (1 + 4) * (LOOP_BOUND + 1))
        self.assertEqual((arguable.faults, arguable.arguable), (set(), {"double-consume"}))
        self.assertTrue(empty.undefined)
        self.assertTrue(rethrown.undefined)
        self.assertEqual((next_one.faults, next_one.undefined), ({"leak"}, False))

    def test_about_half_of_the_functions_are_faulty(self):
        programs = [program for program in (generate(7, index) for index in range(300))
                    if program.exceptions == "visible"]
        outcomes = self.outcomes(programs)
        faulty = [program for program, outcome in zip(programs, outcomes) if outcome.faults]
        self.assertAlmostEqual(len(faulty) / len(programs), 0.5, delta=0.1)
        self.assertEqual([program.text("f") for program in faulty if not program.mutations], [])


class VerdictTest(unittest.TestCase):
    def test_each_pairing(self):
        for faults, arguable, reported, verdict in [
                ("", "", "", "correct, passed"),
                ("leak copy", "", "leak", "faulty, reported"),
                ("leak", "", "", "miss"),
                ("", "", "leak", "false alarm"),
                ("", "", "incomplete", "false alarm"),
                ("leak", "", "leak copy", "wrong kind"),
                ("", "double-consume", "", "left open by the rules"),
                ("", "double-consume", "double-consume", "left open by the rules"),
                ("", "double-consume", "leak", "false alarm")]:
            native = Outcome(1, frozenset(faults.split()), frozenset(arguable.split()), False)
            with self.subTest(faults=faults, arguable=arguable, reported=reported):
                result = Comparison(written("() {}"), native, frozenset(reported.split()))
                self.assertEqual(result.verdict, verdict)

    def test_only_a_marked_statement_may_be_incomplete(self):
        program, reported = written("() {}" + NOT_FOLLOWED), frozenset(["incomplete"])
        leaks = Outcome(1, frozenset(["leak"]), frozenset(), False)
        self.assertEqual(Comparison(program, leaks, reported).verdict, "faulty, reported")
        self.assertEqual(Comparison(program, leaks, frozenset()).verdict, "miss")
        self.assertEqual(Comparison(written("() {}"), leaks, reported).verdict, "wrong kind")


class CommandTest(unittest.TestCase):
    def test_a_seed_gives_the_same_functions_in_every_process(self):
        code = ("from generator.functions import generate\n"
                "for index in range(200): print(generate(3, index).text('f'))")
        first, second = (subprocess.check_output([sys.executable, "-c", code],
                                                 cwd=Path(__file__).parent,
                                                 env={**os.environ, "PYTHONHASHSEED": salt})
                         for salt in "12")
        self.assertEqual(first, second)
        self.assertNotEqual(generate(3, 0), generate(4, 0))

    def test_a_broken_rule_gives_misses_and_false_alarms(self):
        done = run_script(BUILD, "--count=200", "--hide-marks", "--shrink=1")
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assertRegex(done.stdout, r" [1-9]\d* miss ")
        self.assertRegex(done.stdout, r" [1-9]\d* false alarm ")
        reproducer = done.stdout.partition("\n// function ")[2]
        self.assertRegex(reproducer, r"shut\(|Socket|Link|dial\(")
        heading, _, text = reproducer.split("\n", 2)
        index = int(heading.split(",")[0])
        self.assertLess(len(text.strip()), len(generate(1, index).text(f"f{index}")))

    def test_a_directory_that_is_no_build_is_an_error(self):
        with tempfile.TemporaryDirectory() as directory:
            done = run_script(directory)
        self.assertEqual(done.returncode, 2)
        self.assertIn(f"{directory}/CMakeCache.txt", done.stderr)


if __name__ == "__main__":
    unittest.main()
