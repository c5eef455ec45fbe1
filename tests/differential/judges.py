"""The two opinions on a batch of functions: the native run's and the checker's."""

import bisect
import re
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from generator.program import NAME, Program

NATIVE = Path(__file__).resolve().parent / "native"
FLAGS = ["-std=c++23", "-w", f"-I{NATIVE}", f"-I{NATIVE.parents[2] / 'include'}"]
# Without elision, returning a local really moves it, as the rules say.
NATIVE_FLAGS = [*FLAGS, "-O0", "-fno-elide-constructors", "-D_GLIBCXX_ASSERTIONS"]
# In the order of `Fault` in probe.hpp.
FAULTS = ("leak", "leak-on-throw", "double-consume", "use-after-consume", "consume-borrowed",
          "copy", "ensure")
FINDING = re.compile(r"^(.+?):(\d+):\d+: warning: .*\[rask-([a-z-]+)\]$", re.M)
TIMEOUT_SECONDS = 900


class HarnessError(Exception):
    """The comparison could not be made."""


@dataclass(frozen=True)
class Outcome:
    """What happened over all the branch sequences of one function."""

    runs: int
    faults: frozenset[str]
    arguable: frozenset[str]
    undefined: bool


def execute(command: Sequence[str | Path], statuses: Sequence[int] = (0,)) -> str:
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, capture_output=True, text=True, timeout=TIMEOUT_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise HarnessError(f"cannot run {words[0]}: {error}") from error
    if done.returncode not in statuses:
        raise HarnessError(f"{' '.join(words)}\nended with status {done.returncode}:\n"
                           f"{done.stderr[-4000:]}")
    return done.stdout + done.stderr


def fault_names(bits: str) -> frozenset[str]:
    return frozenset(name for bit, name in enumerate(FAULTS) if int(bits) >> bit & 1)


class Batch:
    """Functions with the same exception mode, in a directory of their own."""

    def __init__(self, programs: Sequence[Program], parent: Path) -> None:
        self.programs = programs
        self.exceptions = programs[0].exceptions
        self.directory = Path(tempfile.mkdtemp(prefix="batch-", dir=parent))
        self.source = self.directory / "functions.cpp"
        texts = ['#include "fixture.hpp"']
        self.first_lines: list[int] = []
        line = 2
        for index, program in enumerate(programs):
            texts.append(program.text(f"f{index}"))
            self.first_lines.append(line)
            line += texts[-1].count("\n") + 1
        self.source.write_text("\n".join(texts) + "\n")

    def index_at(self, line: str) -> int:
        return bisect.bisect_right(self.first_lines, int(line)) - 1


class Oracle:
    """Compiles a batch against the instrumented types, and runs it."""

    def __init__(self, compiler: Path, directory: Path) -> None:
        self.compiler = compiler
        header = directory / "native.pch"
        execute([compiler, *NATIVE_FLAGS, "-fpch-instantiate-templates", "-xc++-header",
                 NATIVE / "native.hpp", "-o", header])
        self.compile: list[str | Path] = [compiler, *NATIVE_FLAGS, "-include-pch", header]
        self.objects = []
        for source in sorted(NATIVE.glob("*.cpp")):
            self.objects.append(directory / f"{source.stem}.o")
            execute([*self.compile, "-c", source, "-o", self.objects[-1]])

    def ill_formed(self, batch: Batch) -> set[int]:
        """The functions that do not compile."""
        output = execute([*self.compile, "-fsyntax-only", "-ferror-limit=0", batch.source], (0, 1))
        pattern = rf"^{re.escape(str(batch.source))}:(\d+):\d+: error"
        return {batch.index_at(line) for line in re.findall(pattern, output, re.M)}

    def build(self, batch: Batch) -> None:
        lines = [f'#include "{batch.source.name}"']
        for index, program in enumerate(batch.programs):
            call = program.driver.replace(NAME, f"f{index}")
            lines.append(f"static void d{index}() {{ {call} }}")
        names = ", ".join(f"d{index}" for index in range(len(batch.programs)))
        lines += [f"static void (*const table[])() = {{{names}}};",
                  "const std::span<void (*const)()> drivers = table;"]
        source = batch.directory / "drivers.cpp"
        source.write_text("\n".join(lines) + "\n")
        execute([*self.compile, source, *self.objects, "-o", batch.directory / "batch"])

    def run(self, batch: Batch, loop_bound: int, only: Sequence[int] = ()) -> dict[int, Outcome]:
        output = execute([batch.directory / "batch", batch.exceptions, str(loop_bound),
                          *map(str, only)])
        rows = re.findall(r"^(\d+) (\d+) (\d+) (\d+) ([01])$", output, re.M)
        if len(rows) != len(only or batch.programs):
            raise HarnessError(f"{batch.directory}: the native run left out some functions")
        return {int(index): Outcome(int(runs), fault_names(faults), fault_names(arguable),
                                    undefined == "1")
                for index, runs, faults, arguable, undefined in rows}


@dataclass(frozen=True)
class Checker:
    executable: Path
    hide_marks: bool = False

    def run(self, batch: Batch) -> list[frozenset[str]]:
        """The ids reported in each function."""
        output = execute([self.executable, "--no-cache", f"--exceptions={batch.exceptions}",
                          batch.source, "--", *FLAGS, *["-DHIDE_MARKS"] * self.hide_marks], (0, 1))
        found: list[set[str]] = [set() for _ in batch.programs]
        for match in FINDING.finditer(output):
            if Path(match[1]).name != batch.source.name:
                raise HarnessError(f"a finding outside the generated functions: {match[0]}")
            found[batch.index_at(match[2])].add(match[3])
        return [frozenset(ids) for ids in found]
