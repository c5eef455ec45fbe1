"""Measures the checker against Clang itself, and prints each ratio beside its target.

Costs are summed over GoogleTest's tests and over code that uses LLVM's headers, with models on.
Times are wall-clock, the least of several rounds in which the two sides take turns.
"""

import argparse
import functools
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import cost
import workloads
from workloads import Generated, Unit


class Row(NamedTuple):
    what: str
    ours: float
    theirs: float
    unit: str
    target: float
    at_least: bool = False

    def __str__(self) -> str:
        if min(self.ours, self.theirs) <= 0:
            return f"| {self.what} | | | {self.unit} | | too small to measure |"
        bound = "at least" if self.at_least else "at most"
        return (f"| {self.what} | {self.ours:,.2f} | {self.theirs:,.2f} | {self.unit} "
                f"| {self.ours / self.theirs:.4g} | {bound} {self.target:g} |")


class Benchmark:
    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch
        self.build = options.build.resolve()
        self.check = str(self.build / "bin/rask-check")
        llvm_config = re.findall(r"^RASK_LLVM_CONFIG:\w+=(.+)$",
                                 (self.build / "CMakeCache.txt").read_text(), re.MULTILINE)[0]
        self.clang = cost.run([llvm_config, "--bindir"]).output.strip() + "/clang++"
        self.corpora = {"GoogleTest": workloads.googletest(),
                        "rask-check": workloads.llvm_users(self.build)}
        self.projects = {
            name: workloads.install(workloads.sample(units, options.units), scratch / name,
                                    workloads.MODELS)
            for name, units in self.corpora.items()
        }
        everything = [unit for units in self.projects.values() for unit in units]
        self.units = workloads.install(everything, scratch / "all", workloads.MODELS)
        # The rows that need valgrind take a smaller sample.
        self.few = [unit for units in self.projects.values()
                    for unit in workloads.sample(units, options.slow_units)]

    def parse(self, unit: Unit, *flags: str) -> list[str]:
        return [self.clang, "-fsyntax-only", *flags, *unit.arguments()]

    def gate(self, project: str, *options: str) -> list[str]:
        return [self.check, "-p", str(self.scratch / project), *options]

    def least(self, *sides: list[list[str]]) -> list[float]:
        """The seconds that each side's commands take together."""
        rounds = [[[cost.run(command).seconds for command in side] for side in sides]
                  for _ in range(self.options.rounds)]
        return [min(map(sum, side)) for side in zip(*rounds)]

    def plugin(self) -> Iterator[Row]:
        load = f"-fplugin={self.build}/lib/rask-plugin.so"
        plain = functools.cache(lambda name: cost.instructions(
            self.parse(next(unit for unit in self.few if unit.file.name == name))))
        unmarked = workloads.install(self.few, self.scratch / "unmarked", [])
        for what, units, target in (("", self.few, 1.02), (", no linear type", unmarked, 1.005)):
            yield Row(f"`rask-plugin.so` / `-fsyntax-only`{what}",
                      sum(cost.instructions(self.parse(unit, load)) for unit in units) / 1e6,
                      sum(plain(unit.file.name) for unit in units) / 1e6,
                      "M instructions", target)

    def cold(self) -> Iterator[Row]:
        for name, units in self.projects.items():
            command = self.gate(name, "-j1", "--no-cache")
            gate, alone, clang = self.least([command], [[*command, "--no-cross-unit"]],
                                            [self.parse(unit) for unit in units])
            yield Row(f"cold `rask-check -j1` / `-fsyntax-only`, {name}", gate, clang, "s", 0.25)
            yield Row(f"with / without inference across units, {name}", gate, alone, "s", 1.5)

    def c_project(self) -> Iterator[Row]:
        build = self.options.c_project.resolve()
        units, driver = workloads.commands(build), self.clang.removesuffix("++")
        command = [self.check, "-p", str(build), "-j1", "--no-cache", "--model=posix,memory"]
        gate, alone, clang = self.least(
            [command], [[*command, "--no-cross-unit"]],
            [[driver, "-fsyntax-only", *unit.arguments()] for unit in units])
        yield Row("cold `rask-check -j1` / `-fsyntax-only`, C", gate, clang, "s", 1)
        yield Row("with / without inference across units, C", gate, alone, "s", 1.5)
        stock = [driver, "--analyze", "-o", str(self.scratch / "report.plist")]
        analyzer = sum(cost.run([*stock, *unit.arguments()]).seconds for unit in units)
        yield Row("stock `--analyze` / cold `rask-check -j1`, C", analyzer, gate, "s", 20, True)

    def many_units(self) -> Iterator[Row]:
        """The small program runs ten times over, since a short run is more often a lucky one."""
        commands, peaks = [], []
        for count in (2000, 200):
            leaks = workloads.layered_program(count, self.scratch / f"layers{count}")
            commands.append(self.gate(f"layers{count}", "-j1", "--no-cache"))
            done = cost.run(commands[-1])
            if done.output.count(": warning: ") != leaks:
                raise SystemExit(f"{count} generated units should have {leaks} findings:\n"
                                 f"{done.output[-2000:]}")
            peaks.append(done.kibibytes / 1024)
        large, ten_small = self.least([commands[0]], [commands[1]] * 10)
        what = "a program of 2,000 / 200 units"
        yield Row(what, large, ten_small / 10, "s", 12)
        yield Row(what, peaks[0], peaks[1], "MiB at peak", 12)

    def analyzer(self) -> Iterator[Row]:
        stock = [self.clang, "--analyze", "-o", str(self.scratch / "report.plist")]
        alone = [*stock, "--analyzer-no-default-checks", "-Xanalyzer", "-analyzer-checker=rask",
                 f"-fplugin={self.build}/lib/rask-analyzer.so"]
        theirs = sum(cost.run([*stock, *unit.arguments()]).seconds for unit in self.units)
        [ours] = self.least([[*alone, *unit.arguments()] for unit in self.units])
        yield Row("stock `--analyze` / `rask-analyzer.so` alone", theirs, ours, "s", 10, True)

    def rerun(self) -> Iterator[Row]:
        command = self.gate("all", "-j1", f"--cache-dir={self.scratch}/cache")
        cold = cost.run(command).seconds
        [again] = self.least([command])
        yield Row("re-run with nothing changed / cold run", again, cold, "s", 0.02)
        with self.units[0].file.open("a") as edited:
            edited.write("\n")
        hits = sum(map(int, re.findall(r"(\d+) from the cache", cost.run(command).output)))
        yield Row("units parsed again / units edited", len(self.units) - hits, 1, "units", 1)

    def jobs(self) -> Iterator[Row]:
        one, two = self.least(*([self.gate("all", jobs, "--no-cache")] for jobs in ("-j1", "-j2")))
        yield Row("`-j1` / `-j2`", one, two, "s", 1.8, True)

    def memory(self) -> Iterator[Row]:
        ours = cost.run(self.gate("all", "-j1", "--no-cache")).kibibytes
        theirs = max(cost.run(self.parse(unit)).kibibytes for unit in self.units)
        yield Row("peak memory of the largest worker / the largest parse", ours / 1024,
                  theirs / 1024, "MiB", 1.1)

    def engine_share(self, work: Generated, measure: Callable[[list[str]], int]) -> int:
        """The cost of checking some code, less that of the same with an unmarked type."""
        source = self.scratch / "generated.cpp"
        costs = []
        for marked in (True, False):
            source.write_text(workloads.with_declarations(work.code, marked))
            command = [self.check, "--timeout=0", *work.options, str(source), "--"]
            output, expected = cost.run(command).output, work.findings if marked else 0
            if output.count(": warning: ") != expected or "[rask-incomplete]" in output:
                raise SystemExit(f"generated code should have {expected} findings, and be checked "
                                 f"in full:\n{output[:2000]}")
            costs.append(measure(command))
        return costs[0] - costs[1]

    def scaling(self) -> Iterator[Row]:
        size = self.options.size
        for generate in workloads.GENERATORS:
            what = f"the engine on {10 * size:,} / {size:,} {generate.__name__.replace('_', ' ')}"
            works = generate(10 * size), generate(size)
            large, small = (self.engine_share(work, cost.instructions) for work in works)
            yield Row(what, large / 1e6, small / 1e6, "M instructions", 12)
            large, small = (self.engine_share(work, cost.touched_kibibytes) for work in works)
            yield Row(what, large / 1024, small / 1024, "MiB touched", 12)


ROWS = {row.__name__: row for row in (Benchmark.plugin, Benchmark.cold, Benchmark.c_project,
                                      Benchmark.analyzer, Benchmark.rerun, Benchmark.jobs,
                                      Benchmark.many_units, Benchmark.scaling, Benchmark.memory)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--rows", nargs="+", choices=ROWS)
    parser.add_argument("--c-project", type=Path, metavar="BUILD_DIR",
                        help="a C project's compilation database, for the c_project rows")
    for name, default, meaning in (
        ("--units", 20, "from each body of code"),
        ("--slow-units", 2, "the same, for the plugin rows"),
        ("--rounds", 2, "of each timing"),
        ("--size", 500, "of the smaller generated workloads"),
    ):
        parser.add_argument(name, type=int, default=default, help=f"{meaning} (default: {default})")
    options = parser.parse_args()
    rows = options.rows or [name for name in ROWS if name != "c_project" or options.c_project]
    if "c_project" in rows and not options.c_project:
        parser.error("the c_project rows need --c-project")
    if min(options.units, options.slow_units, options.rounds, options.size) < 1:
        parser.error("each count must be at least 1")
    if cost.counter() == "valgrind" and not shutil.which("valgrind"):
        parser.error("counting instructions needs perf or valgrind")

    with tempfile.TemporaryDirectory(prefix="rask-bench-") as scratch:
        benchmark = Benchmark(options, Path(scratch))
        print(f"{len(benchmark.units)} units, {len(benchmark.few)} of them in the plugin rows. "
              f"Instructions are counted by {cost.counter()}.\n")
        print("| A / B | A | B | in | ratio | aim |\n|---|--:|--:|---|--:|---|", flush=True)
        for name in rows:
            for row in ROWS[name](benchmark):
                print(row, flush=True)


if __name__ == "__main__":
    main()
