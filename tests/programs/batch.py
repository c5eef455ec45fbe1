"""Many programs in the same files, and the two opinions on them: a native run's, the checker's."""

import bisect
import json
import re
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from writer.program import UNITS, Definition, Program

NATIVE = Path(__file__).resolve().parent / "native"
LANGUAGES = {"c": ["-xc", "-std=gnu11"], "cpp": ["-xc++", "-std=c++17"]}
FLAGS = ["-w", f"-I{NATIVE}"]
# In the order of `Event` in explore.cpp. The first three are faults, and are named as findings are.
EVENTS = ("leak", "double-consume", "use-after-consume", "left in a static", "undefined")
FAULTS = frozenset(EVENTS[:3])
FINDING = re.compile(r"^(.+?):(\d+):\d+: warning: (.*) \[rask-([a-z-]+)\]$", re.M)
TIMEOUT_SECONDS = 900


class HarnessError(Exception):
    """The comparison could not be made."""


@dataclass(frozen=True)
class Outcome:
    """What happened over all the paths of one program."""

    runs: int
    events: frozenset[str]
    # The bit set of what the runs returned, and a digest of those results in order.
    results: int = 0
    digest: int = 0


@dataclass(frozen=True)
class Finding:
    id: str
    message: str
    # The text of the line that it is on.
    line: str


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


def with_driver(program: Program) -> str:
    """The program in one file, and a function that runs it from a fresh start."""
    reset = "".join(f"{static.name} = {static.null}; " for static in program.statics)
    keep = "".join(f"fakeKeep((long){static.name}); " for static in program.statics)
    linkage = 'extern "C" ' * (program.language == "cpp")
    return (f"{program.text()}{linkage}void drive_{program.entry}(void) "
            f"{{ {reset}fakeObserve({program.entry}()); {keep}}}\n")


class Batch:
    def __init__(self, programs: Sequence[Program], parent: Path) -> None:
        self.programs = programs
        self.directory = Path(tempfile.mkdtemp(prefix="batch-", dir=parent))
        # For each file: the first line of each program in it, and that program's index.
        self.starts: dict[str, list[tuple[int, int]]] = {}

    def write(self, name: str, language: str, header: str, part: Callable[[Program], str]) -> Path:
        """Writes one part of each program in `language` to a file."""
        texts, line = [f'#include "{header}"\n'], 2
        self.starts[name] = []
        for index, program in enumerate(self.programs):
            if program.language == language:
                texts.append(part(program))
                self.starts[name].append((line, index))
                line += texts[-1].count("\n")
        (self.directory / name).write_text("".join(texts))
        return self.directory / name

    def run(self, compiler: Path, explorer: Path) -> list[Outcome]:
        """Runs every path. How a program is divided into files makes no difference to that."""
        names = [f"drive_{program.entry}" for program in self.programs]
        table = self.directory / "drivers.c"
        table.write_text("".join(f"void {name}(void);\n" for name in names)
                         + f"void (*const drivers[])(void) = {{{', '.join(names)}, 0}};\n")
        sources = [(table, "c")] + [
            (self.write(f"native.{language}", language, "prelude.h", with_driver), language)
            for language in LANGUAGES]
        for source, language in sources:
            execute([compiler, *LANGUAGES[language], *FLAGS, "-DNATIVE",
                     "-ftrivial-auto-var-init=pattern", "-c", source, "-o", f"{source}.o"])
        executable = self.directory / "batch"
        execute([compiler, explorer, *(f"{source}.o" for source, _ in sources), "-o", executable])
        rows = re.findall(r"^(\d+) (\d+) (\d+) (\d+)$", execute([executable]), re.M)
        if len(rows) != len(self.programs):
            raise HarnessError(f"{self.directory}: the native run left out some programs")
        return [Outcome(int(runs), frozenset(event for bit, event in enumerate(EVENTS)
                                             if int(bits) >> bit & 1), int(results), int(digest))
                for runs, bits, results, digest in rows]

    def units(self, language: str, one_file: bool) -> list[Path]:
        if one_file:
            return [self.write(f"whole.{language}", language, "prelude.h", Program.text)]
        header = self.write(f"shared_{language}.h", language, "prelude.h", Program.header)
        return [self.write(f"unit{unit}.{language}", language, header.name,
                           partial(Program.source, unit=unit)) for unit in range(UNITS)]

    def check(self, checker: Path, one_file: bool) -> list[list[Finding]]:
        """The findings in each program, from one run over a compilation database."""
        database = [{"directory": str(self.directory), "file": str(source),
                     "arguments": ["clang", *flags, *FLAGS, "-c", str(source)]}
                    for language, flags in LANGUAGES.items()
                    for source in self.units(language, one_file)]
        (self.directory / "compile_commands.json").write_text(json.dumps(database))
        output = execute([checker, "--no-cache", "-j1", "--model=posix", "-p", self.directory],
                         (0, 1))
        lines = {name: (self.directory / name).read_text().split("\n") for name in self.starts}
        found: list[list[Finding]] = [[] for _ in self.programs]
        for match in FINDING.finditer(output):
            name, line = Path(match[1]).name, int(match[2])
            if name not in self.starts:
                raise HarnessError(f"a finding outside the generated programs: {match[0]}")
            starts = self.starts[name]
            _, index = starts[bisect.bisect_right(starts, line, key=lambda start: start[0]) - 1]
            found[index].append(Finding(match[4], match[3], lines[name][line - 1].strip()))
        return found

    def mended(self, checker: Path) -> list[Program]:
        """The programs as `--fix-leaks` leaves them, each in one piece."""
        mark, texts = "// the next program\n", {}
        for language, flags in LANGUAGES.items():
            source = self.write(f"mended.{language}", language, "prelude.h",
                                lambda program: mark + program.text())
            execute([checker, "--no-cache", "-j1", "--model=posix", "--fix-leaks", source, "--",
                     *flags, *FLAGS], (0, 1))
            includes, *parts = source.read_text().split(mark)
            added = includes.replace('#include "prelude.h"\n', "")
            for (_, index), part in zip(self.starts[source.name], parts, strict=True):
                texts[index] = part if part == self.programs[index].text() else added + part
        return [replace(program, definitions=(Definition(program.entry, "", texts[index]),))
                for index, program in enumerate(self.programs)]


def build_explorer(compiler: Path, directory: Path) -> Path:
    explorer = directory / "explore.o"
    execute([compiler, "-std=c++17", "-O1", "-c", NATIVE / "explore.cpp", "-o", explorer])
    return explorer
