#!/usr/bin/env python3
"""Apply --fix-leaks to random programs that leak, and run every path before and after.

Exits with 0 if no edit does harm and enough programs are mended, 1 if not, and 2 if the comparison
could not be made.
"""

import argparse
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from batch import Batch, Finding, Outcome, build_explorer
from run import BATCH_SIZE, QUICK_COUNT, exit_with, find_compiler, positive
from writer.lifetimes import generate
from writer.program import Program

HARMFUL = ("new fault", "other results", "still leaks")


def verdict(before: Outcome, after: Outcome, is_edited: bool, left: Sequence[Finding]) -> str:
    if not is_edited:
        return "declined" if left else "not found"
    if after.events - before.events:
        return "new fault"
    # A release through one of the program's own functions can make choices, and so add runs.
    if after.results != before.results or (after.runs <= before.runs
                                           and after.digest != before.digest):
        return "other results"
    if left:
        return "partly mended"
    return "still leaks" if "leak" in after.events else "mended"


def trials(build: Path, programs: Sequence[Program], scratch: Path) -> Iterator[tuple[str, str]]:
    """The verdict and the edited text, for each program whose only fault is a leak."""
    compiler, checker = find_compiler(build), build / "bin" / "rask-check"
    explorer = build_explorer(compiler, scratch)
    for start in range(0, len(programs), BATCH_SIZE):
        some = programs[start:start + BATCH_SIZE]
        leaky = [(program, outcome) for program, outcome
                 in zip(some, Batch(some, scratch).run(compiler, explorer))
                 if outcome.events - {"left in a static"} == {"leak"}]
        mended = Batch(Batch([program for program, _ in leaky], scratch).mended(checker), scratch)
        for (old, before), new, after, left in zip(leaky, mended.programs,
                                                   mended.run(compiler, explorer),
                                                   mended.check(checker, one_file=True)):
            yield verdict(before, after, new.text() != old.text(), left), new.text()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("build", metavar="BUILD_DIR", type=Path, help="a CMake build directory with rask-check")
    add("--count", type=positive, default=QUICK_COUNT, help="programs (default: %(default)s)")
    add("--seed", type=int, default=1, help="(default: %(default)s)")
    add("--require", type=float, default=50, metavar="PERCENT",
        help="the share of the leaking programs that must be mended (default: %(default)s)")
    options = parser.parse_args()

    programs = [generate(options.seed, index) for index in range(options.count)]
    with tempfile.TemporaryDirectory(prefix="rask-programs-") as scratch:
        results = list(trials(options.build, programs, Path(scratch)))
    harmed = sorted((each for each in results if each[0] in HARMFUL), key=lambda each: len(each[1]))
    for name, text in harmed[:3]:
        print(f"// {name}\n{text}")
    counts = Counter(name for name, _ in results)
    print(f"{len(results)} programs leak:", ", ".join(f"{counts[name]} {name}" for name in counts))
    is_enough = results and 100 * counts["mended"] >= options.require * len(results)
    return 0 if is_enough and not harmed else 1


if __name__ == "__main__":
    exit_with(main)
