"""Counts the bugs that Clang's own checks and rask-check find in the engine's tests.

docs/comparison.md gives the method.
"""

import argparse
import os
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import detection_corpus as corpus
from detection_corpus import BUGS, CORRECT, ROOT, Declaration

CLANG, TIDY = "clang++-22", "clang-tidy-22"
HEADERS = Path(__file__).resolve().parent / "detection"
INPUTS = ROOT / "tests/lit/Inputs"

TIDY_CONFIG = """{Checks: '-*,bugprone-use-after-move', CheckOptions: {
  bugprone-use-after-move.InvalidationFunctions: '::File::close;::File::commit;::Socket::close',
  bugprone-use-after-move.ReinitializationFunctions: '::Socket::connect'}}"""
ANALYZER_OPTIONS = [
    "-analyzer-checker=core,cplusplus,unix.Malloc",
    "-analyzer-inline-max-stack-depth=16",
    "-analyzer-config",
    "cplusplus.Move:WarnOn=All,c++-container-inlining=true,suppress-c++-stdlib=false,"
    "suppress-null-return-paths=false,suppress-inlined-defensive-checks=false,"
    "unroll-loops=true,report-in-main-source-file=true",
]


def unchanged(text: str, functions: list[Declaration]) -> str:
    return text


def with_typestates(text: str, functions: list[Declaration]) -> str:
    """Without these, -Wconsumed asks nothing of a parameter."""
    def annotate(parameter: re.Match[str]) -> str:
        return f"{'LENT' if parameter[1] == ' &' else 'TAKEN'} {parameter[0]}"
    return re.sub(r"(?:(?<=\()|(?<=, ))(?:const )?(?:File|Socket)( &&| &| )?\w*(?=[,)])",
                  annotate, text)


def with_callers(text: str, functions: list[Declaration]) -> str:
    """Gives each function a caller and each factory a body, and keeps the line numbers."""
    lines = text.splitlines()
    for each in functions:
        if (each.is_function and each.verdict in (*BUGS, CORRECT)
                and not re.match(rf"template|.* {each.name}\(\)", each.code)):
            last = each.first + len(each.lines) - 2
            caller = f"void call_{each.first}() {{ harness::call<{each.name}>({each.name}); }}"
            lines[last] = f"{lines[last].partition('//')[0]} {caller}"
    return re.sub(r"^((?:File|Pair|\w+<File\b.*>) (\w+)\(\)(?: noexcept\(false\))?);$",
                  r"\1 { return harness::make<decltype(\2())>(); }", "\n".join(lines),
                  flags=re.MULTILINE)


class Tool(NamedTuple):
    name: str
    # Followed by the source, `separator` and the compiler's flags.
    command: list[str]
    separator: list[str]
    headers: Path
    # How the bracketed tag of its own warnings starts.
    tag: str
    adapt: Callable[[str, list[Declaration]], str] = unchanged

    def warned_lines(self, path: Path, functions: list[Declaration]) -> set[int]:
        with tempfile.TemporaryDirectory(prefix="rask-bench-") as scratch:
            source = Path(scratch, path.name)
            source.write_text(self.adapt(path.read_text(), functions))
            command = [*self.command, str(source), *self.separator, "-std=c++23",
                       "-Wno-unknown-attributes", f"-I{self.headers}", f"-I{ROOT / 'include'}"]
            done = subprocess.run(command, cwd=scratch, stdout=subprocess.PIPE,
                                  stderr=subprocess.STDOUT, text=True)
        has_findings = done.returncode == 1 and "rask-check: checked" in done.stdout
        if done.returncode != 0 and not has_findings:
            raise SystemExit(f"{self.name} exited {done.returncode} on {path}:\n{done.stdout}")
        # A warning inside a header counts at the last line of the source that its notes name.
        lines: set[int] = set()
        place = re.compile(rf"^(?:.*/)?{re.escape(path.name)}:(\d+):\d+: ", re.MULTILINE)
        for report in re.split(r"^(?=\S+ warning: )", done.stdout, flags=re.MULTILINE):
            if re.match(rf".* warning: .* \[({self.tag})", report):
                places = place.findall(report)
                lines.update(map(int, places[:1] if place.match(report) else places[-1:]))
        return lines


def tools(build: Path) -> list[Tool]:
    consumed = [CLANG, "-fsyntax-only", "-Wconsumed"]
    analyze = [CLANG, "--analyze", "--analyzer-no-default-checks", "--analyzer-output", "text",
               *(word for option in ANALYZER_OPTIONS for word in ("-Xclang", option))]
    return [
        Tool("`-Wconsumed`", consumed, [], HEADERS / "consumed", "-Wconsumed", with_typestates),
        Tool("`-Wconsumed`, quiet", [*consumed, "-DALLOW_UNKNOWN"], [], HEADERS / "consumed",
             "-Wconsumed"),
        Tool("`bugprone-use-after-move`", [TIDY, f"--config={TIDY_CONFIG}"], ["--"], INPUTS,
             "bugprone-use-after-move"),
        Tool("stock analyzer", analyze, [], HEADERS / "analyzer", "core|cplusplus|unix",
             with_callers),
        Tool("`rask-check`", [str(build.resolve() / "bin/rask-check"), "--no-cache"], ["--"],
             INPUTS, "rask-"),
    ]


class Result(NamedTuple):
    file: Path
    function: Declaration
    # Whether each tool warned.
    warned: list[bool]


def measure(contenders: list[Tool], path: Path) -> list[Result]:
    functions = corpus.read(path)
    lines = [tool.warned_lines(path, functions) for tool in contenders]
    return [Result(path, each, [bool(each.span & warned) for warned in lines])
            for each in functions]


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def print_summary(contenders: list[Tool], results: list[Result]) -> None:
    print_row("functions", "count", *(tool.name for tool in contenders))
    print("|---|" + "--:|" * (len(contenders) + 1))
    rows = {f"`{bug}` found": {bug} for bug in BUGS}
    rows |= {"**all bugs found**": set(BUGS), "**false alarms in correct ones**": {CORRECT}}
    for title, verdicts in rows.items():
        chosen = [each.warned for each in results if each.function.verdict in verdicts]
        print_row(title, len(chosen), *map(sum, zip(*chosen)))
    print("\nLeft out:\n")
    for reason, count in Counter(each.function.verdict for each in results).most_common():
        if reason not in (*BUGS, CORRECT):
            print(f"- {count} that {reason}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("--list", action="store_true",
                        help="also print each function with the tools that warn in it")
    options = parser.parse_args()
    contenders = tools(options.build)
    for tool in contenders:
        if not shutil.which(tool.command[0]):
            parser.error(f"cannot find {tool.command[0]}")

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        by_file = pool.map(lambda path: measure(contenders, path), corpus.FILES)
        results = [result for results in by_file for result in results]
    if options.list:
        for file, function, warned in results:
            names = "; ".join(tool.name for tool, did in zip(contenders, warned) if did)
            print(f"{file.name}:{function.first}: {function.name} ({function.verdict}): {names}")
        print()
    print_summary(contenders, results)


if __name__ == "__main__":
    main()
