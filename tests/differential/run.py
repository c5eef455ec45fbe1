#!/usr/bin/env python3
"""Compare rask-check with native runs of random functions.

Exits with 0 if they agree, 1 if they do not, and 2 if the comparison could not be made.
"""

import argparse
import re
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import zip_longest
from pathlib import Path

from compare import Bench, Comparison
from generator.functions import generate
from generator.program import Program
from judges import Checker, HarnessError, Oracle
from shrink import shrink, size

QUICK_COUNT = 1000
BATCH_SIZE = 1000
VERDICTS = ("correct, passed", "faulty, reported", "left open by the rules", "miss", "false alarm",
            "wrong kind", "undefined behaviour")


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("build", metavar="BUILD_DIR", type=Path, help="a CMake build directory with rask-check")
    add("--count", type=positive, default=QUICK_COUNT, help="functions (default: %(default)s)")
    add("--seed", type=int, default=1, help="(default: %(default)s)")
    add("--only", type=int, nargs="+", metavar="INDEX", help="print and compare these functions")
    add("--shrink", type=int, default=2, metavar="N",
        help="cut down and print N disagreements (default: %(default)s)")
    add("-j", "--jobs", type=positive, default=1, help="batches at a time (default: %(default)s)")
    add("--hide-marks", action="store_true",
        help="hide two marks from the checker, which must make the test fail")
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


def compare_all(bench: Bench, programs: dict[int, Program], jobs: int) -> dict[int, Comparison]:
    by_mode = defaultdict(list)
    for index, program in programs.items():
        by_mode[program.exceptions].append(index)
    batches = [indices[start:start + BATCH_SIZE] for indices in by_mode.values()
               for start in range(0, len(indices), BATCH_SIZE)]
    results: dict[int, Comparison] = {}
    with ThreadPoolExecutor(jobs) as pool:
        compared = pool.map(lambda batch: bench.compare([programs[i] for i in batch]), batches)
        for batch, comparisons in zip(batches, compared):
            results.update(zip(batch, comparisons))
            print(f"compared {len(results)} of {len(programs)}", file=sys.stderr)
    return dict(sorted(results.items()))


def print_counts(title: str, counts: Iterable[tuple[str, int]]) -> None:
    print(f"\n{title}")
    cells = [f"{count:7} {name:28}" for name, count in counts]
    for start in range(0, len(cells), 3):
        print("".join(cells[start:start + 3]).rstrip())


def print_summary(results: Sequence[Comparison]) -> None:
    for title, groups in (
            ("Functions by construct", (result.program.constructs for result in results)),
            ("Functions by mutation", (set(result.program.mutations) for result in results)),
            ("Functions by native fault", (result.native.faults for result in results))):
        print_counts(title, sorted(Counter(name for group in groups for name in group).items()))
    verdicts = Counter(result.verdict for result in results)
    print_counts("Verdicts", ((verdict, verdicts[verdict]) for verdict in VERDICTS))
    lines = sum(result.program.text("f").count("\n") + 1 for result in results)
    runs = sum(result.native.runs for result in results)
    print(f"\n{len(results)} functions, {lines} lines, {runs} native runs")


def print_case(index: int, result: Comparison) -> None:
    print(f"\n// function {index}, {result.program.exceptions} exceptions: {result.verdict}")
    print(f"// native: {', '.join(sorted(result.native.faults)) or 'no fault'}; "
          f"checker: {', '.join(sorted(result.reported)) or 'no finding'}")
    print(result.program.text(f"f{index}"))


def print_disagreements(bench: Bench, failed: dict[int, Comparison], shrink_count: int) -> None:
    by_symptom = defaultdict(list)
    for index in sorted(failed, key=lambda index: size(failed[index].program)):
        by_symptom[failed[index].symptom].append(index)
    print("\nDisagreements, smallest first (see one with --only INDEX)")
    for symptom, indices in by_symptom.items():
        print(f"{len(indices):7} {symptom}: {' '.join(map(str, indices[:10]))}")
    # One of each symptom before a second of any.
    chosen = [index for rank in zip_longest(*by_symptom.values()) for index in rank
              if index is not None][:shrink_count]
    for mode in sorted({failed[index].program.exceptions for index in chosen}):
        indices = [index for index in chosen if failed[index].program.exceptions == mode]
        for index, result in zip(indices, shrink(bench, [failed[index] for index in indices])):
            print_case(index, result)


def main() -> int:
    options = parse_arguments()
    compiler = find_compiler(options.build)
    checker = Checker(options.build / "bin" / "rask-check", options.hide_marks)
    if not checker.executable.is_file():
        raise HarnessError(f"{checker.executable} has not been built")
    programs = {index: generate(options.seed, index)
                for index in options.only or range(options.count)}
    with tempfile.TemporaryDirectory(prefix="rask-differential-") as directory:
        bench = Bench(Oracle(compiler, Path(directory)), checker, Path(directory))
        results = compare_all(bench, programs, options.jobs)
        if options.only:
            for index, result in results.items():
                print_case(index, result)
        else:
            print_summary(list(results.values()))
        failed = {index: result for index, result in results.items() if result.disagreement}
        if failed:
            print_disagreements(bench, failed, options.shrink)
    return 1 if failed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except HarnessError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
