#!/usr/bin/env python3
"""Compare rask-check's inference with native runs of random, unmarked C and C++ programs.

Exits with 0 if there is no false alarm and enough faults are caught, 1 if not, and 2 if the
comparison could not be made.
"""

import argparse
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from batch import FAULTS, Batch, Finding, HarnessError, Outcome, build_explorer
from writer.lifetimes import generate
from writer.program import Program

QUICK_COUNT = 500
BATCH_SIZE = 250
TARGET_PERCENT = 98.0
VERDICTS = ("correct, passed", "faulty, reported", "left open", "miss", "wrong kind", "false alarm")
DISAGREEMENTS = ("false alarm", "miss", "wrong kind")
# A run does not tell a leak while unwinding from any other. Passing a closed handle on is a use to
# the checker, even if all that happens to it natively is a second close.
KINDS = {"leak": "lost", "leak-on-throw": "lost", "double-consume": "stale",
         "use-after-consume": "stale"}


@dataclass(frozen=True)
class Comparison:
    index: int
    program: Program
    native: Outcome
    findings: Sequence[Finding]

    @property
    def verdict(self) -> str:
        faults = self.native.events & FAULTS
        if faults and not self.findings:
            return "miss"
        if faults:
            kinds = {KINDS.get(finding.id) for finding in self.findings}
            agreed = any(KINDS[fault] in kinds for fault in faults)
            return "faulty, reported" if agreed else "wrong kind"
        # A mistake that no run shows may still be one in its function, taken alone.
        if self.program.mistake:
            return "left open"
        return "false alarm" if self.findings else "correct, passed"


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("build", metavar="BUILD_DIR", type=Path, help="a CMake build directory with rask-check")
    add("--count", type=positive, default=QUICK_COUNT, help="programs (default: %(default)s)")
    add("--seed", type=int, default=1, help="(default: %(default)s)")
    add("--one-file", action="store_true", help="put each program in one file, not three")
    add("--only", type=int, nargs="+", metavar="INDEX", help="print and compare these programs")
    add("--show", type=int, default=1, metavar="N",
        help="print the N smallest disagreements of each kind (default: %(default)s)")
    add("--require", type=float, default=TARGET_PERCENT, metavar="PERCENT",
        help="the share of the faults that must be caught (default: %(default)s)")
    return parser.parse_args()


def find_compiler(build: Path) -> Path:
    """The clang++ of the LLVM that the checker was built with."""
    cache = build / "CMakeCache.txt"
    try:
        entry = re.search(r"^RASK_LLVM_CONFIG:\w+=(.+)$", cache.read_text(), re.M)
    except OSError as error:
        raise HarnessError(f"{cache}: {error.strerror}") from error
    if not entry:
        raise HarnessError(f"{cache}: the checker is not part of this build")
    return Path(entry[1]).resolve().with_name("clang++")


def compare(build: Path, seed: int, indices: Sequence[int], one_file: bool) -> list[Comparison]:
    compiler = find_compiler(build)
    results: list[Comparison] = []
    with tempfile.TemporaryDirectory(prefix="rask-programs-") as directory:
        explorer = build_explorer(compiler, Path(directory))
        for start in range(0, len(indices), BATCH_SIZE):
            chosen = indices[start:start + BATCH_SIZE]
            batch = Batch([generate(seed, index) for index in chosen], Path(directory))
            results += map(Comparison, chosen, batch.programs, batch.run(compiler, explorer),
                           batch.check(build / "bin" / "rask-check", one_file))
            print(f"compared {len(results)} of {len(indices)}", file=sys.stderr)
    for result in results:
        if result.native.events and not result.program.mistake:
            raise HarnessError(f"program {result.index} was meant to be correct, but a run shows: "
                               f"{', '.join(sorted(result.native.events))}")
    return results


def print_table(title: str, results: Sequence[Comparison],
                keys: Callable[[Program], Iterable[str]]) -> None:
    counts: dict[str, Counter[str]] = {}
    for result in results:
        for key in keys(result.program):
            counts.setdefault(key, Counter())[result.verdict] += 1
    print(f"\n{title:34}" + "".join(f"{verdict:>{len(verdict) + 2}}" for verdict in VERDICTS))
    for key, row in sorted(counts.items()):
        print(f"{key:34}" + "".join(f"{row[verdict]:{len(verdict) + 2}}" for verdict in VERDICTS))


def print_case(result: Comparison, one_file: bool) -> None:
    print(f"\n// program {result.index} (.{result.program.language}): {result.verdict}")
    print(f"// mistake: {result.program.mistake or 'none'}; "
          f"native: {', '.join(sorted(result.native.events)) or 'no fault'}")
    for finding in result.findings:
        print(f"// rask-{finding.id} at `{finding.line}`: {finding.message}")
    print(result.program.text(one_file), end="")


def print_disagreements(results: Sequence[Comparison], count: int, one_file: bool) -> None:
    for verdict in DISAGREEMENTS:
        cases = sorted((result for result in results if result.verdict == verdict),
                       key=lambda result: len(result.program.text()))
        if cases:
            print(f"\n{verdict}, smallest first (see one with --only INDEX):",
                  *(case.index for case in cases[:40]))
        for case in cases[:count]:
            print_case(case, one_file)


def main() -> int:
    options = parse_arguments()
    indices = list(dict.fromkeys(options.only or range(options.count)))
    results = compare(options.build, options.seed, indices, options.one_file)
    if options.only:
        for result in results:
            print_case(result, options.one_file)
    else:
        print_table("By construct", results, lambda program: program.constructs)
        print_table("By mistake", results, lambda program: [program.mistake or "none"])
        print_disagreements(results, options.show, options.one_file)
    verdicts = Counter(result.verdict for result in results)
    caught = verdicts["faulty, reported"]
    faulty = caught + verdicts["miss"] + verdicts["wrong kind"]
    percent = 100 * caught / faulty if faulty else 100.0
    print(f"\n{len(results)} programs, {sum(result.native.runs for result in results)} native runs")
    print(f"caught {caught} of {faulty} faults ({percent:.1f}%); {verdicts['false alarm']} false "
          f"alarms in {verdicts['false alarm'] + verdicts['correct, passed']} correct programs; "
          f"{verdicts['left open']} left open")
    return 1 if verdicts["false alarm"] or percent < options.require else 0


def exit_with(command: Callable[[], int]) -> None:
    """Exits with the command's status, or with 2 if the comparison could not be made."""
    try:
        sys.exit(command())
    except HarnessError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    exit_with(main)
