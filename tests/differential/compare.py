"""Sets the checker's verdict on each function against what happens natively."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from generator.kinds import LEAKY_CLOSURE
from generator.program import NOT_FOLLOWED, Program
from judges import Batch, Checker, HarnessError, Oracle, Outcome

# The loop iterations in one run, over all loops.
LOOP_BOUND = 3
# Before a finding is called false, the bound is raised for as long as the runs are affordable.
DEEPEST_LOOP_BOUND, AFFORDABLE_RUNS = 8, 50_000


@dataclass(frozen=True)
class Comparison:
    program: Program
    native: Outcome
    reported: frozenset[str]

    @property
    def unfounded(self) -> frozenset[str]:
        if "incomplete" in self.reported and NOT_FOLLOWED in self.program.text("f"):
            return frozenset()
        # A closure's body is checked by itself, so its leak is reported even if no run makes it.
        unreached = {"leak"} if LEAKY_CLOSURE in self.program.text("f") else set()
        return self.reported - self.native.faults - self.native.arguable - unreached

    @property
    def disagreement(self) -> str | None:
        if self.native.undefined:
            return "undefined behaviour"
        if self.native.faults and not self.reported:
            return "miss"
        if self.unfounded:
            return "wrong kind" if self.native.faults else "false alarm"
        return None

    @property
    def symptom(self) -> str:
        """What a smaller function must still show. Also groups the disagreements of a run."""
        ids = self.native.faults if self.disagreement == "miss" else self.unfounded
        return f"{self.disagreement}: {', '.join(sorted(ids))}"

    @property
    def verdict(self) -> str:
        if self.disagreement:
            return self.disagreement
        if self.native.faults:
            return "faulty, reported"
        is_open = self.native.arguable or self.reported
        return "left open by the rules" if is_open else "correct, passed"


@dataclass(frozen=True)
class Bench:
    oracle: Oracle
    checker: Checker
    directory: Path

    def compare(self, programs: Sequence[Program]) -> list[Comparison]:
        batch = Batch(programs, self.directory)
        self.oracle.build(batch)
        native = self.oracle.run(batch, LOOP_BOUND)
        results = [Comparison(program, native[index], reported)
                   for index, (program, reported) in enumerate(zip(programs, self.check(batch)))]
        for bound in range(LOOP_BOUND + 1, DEEPEST_LOOP_BOUND + 1):
            doubtful = [index for index, result in enumerate(results)
                        if result.unfounded and result.native.runs < AFFORDABLE_RUNS]
            if not doubtful:
                break
            for index, outcome in self.oracle.run(batch, bound, doubtful).items():
                results[index] = Comparison(programs[index], outcome, results[index].reported)
        return results

    def check(self, batch: Batch) -> list[frozenset[str]]:
        """If the checker fails on a batch, the error names one function that is enough."""
        try:
            return self.checker.run(batch)
        except HarnessError as error:
            programs, half = batch.programs, len(batch.programs) // 2
            if half == 0:
                raise HarnessError(f"{error}\nwhile checking:\n{programs[0].text('f')}") from error
            for part in programs[:half], programs[half:]:
                self.check(Batch(part, self.directory))
            raise

    def well_formed(self, programs: Sequence[Program]) -> list[Program]:
        rejected = self.oracle.ill_formed(Batch(programs, self.directory))
        return [program for index, program in enumerate(programs) if index not in rejected]
