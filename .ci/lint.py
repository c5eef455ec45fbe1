"""Runs the linters and prints `N passed, N failed`, counting each linter once."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Command = list[str]


def project_files() -> list[Path]:
    """Every file but build output and the checker's inputs, whose layout is what they test."""
    found = []
    for folder, folders, files in os.walk(ROOT):
        here = Path(folder).relative_to(ROOT)
        folders[:] = [
            name for name in folders
            if (name == ".ci" or not name.startswith(".")) and name != "Inputs"
            and not (ROOT / here / name / "CMakeCache.txt").exists()
        ]
        found += [here / name for name in files]
    return sorted(found, key=lambda path: (path.parent, path.name))


def is_script(path: Path, language: bytes) -> bool:
    with open(ROOT / path, "rb") as file:
        first = file.readline(100).strip()
    return first.startswith(b"#!") and first.endswith(language)


def format_commands(files: list[Path], llvm: str) -> list[Command]:
    sources = [
        str(path) for path in files
        if path.suffix in (".h", ".hpp", ".cpp") and not path.is_relative_to("tests/lit")
    ]
    return [[f"clang-format-{llvm}", "--dry-run", "-Werror", *sources]]


def tidy_commands(files: list[Path], llvm: str, build: Path) -> list[Command]:
    """One command for each file that the build compiles, however often it compiles it."""
    ours = {ROOT / path for path in files}
    entries = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if Path(entry["file"]).resolve() in ours:
            entries[entry["file"]] = entry
    database = build / "lint"
    database.mkdir(exist_ok=True)
    (database / "compile_commands.json").write_text(json.dumps(list(entries.values())))
    return [[f"clang-tidy-{llvm}", "--quiet", "-p", str(database), file] for file in entries]


def mypy_commands(scripts: list[Path]) -> list[Command]:
    """One command for each folder, since scripts in different folders may share a name."""
    return [
        ["mypy", *([] if folder.is_relative_to("tests") else ["--strict"]), *map(str, group)]
        for folder, group in groupby(scripts, lambda path: path.parent)
    ]


def passes(command: Command) -> bool:
    done = subprocess.run(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if done.returncode != 0:
        print(done.stdout, flush=True)
    return done.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("llvm", help="the major version of clang-format and clang-tidy")
    parser.add_argument("linters", nargs="*", help="run only these")
    arguments = parser.parse_args()

    files = project_files()
    python = [path for path in files if path.suffix == ".py" or is_script(path, b"python3")]
    shell = [path for path in files if path.suffix == ".sh" or is_script(path, b"sh")]
    linters: dict[str, Callable[[], list[Command]]] = {
        "clang-format": lambda: format_commands(files, arguments.llvm),
        "flake8": lambda: [["flake8", *map(str, python)]],
        "mypy": lambda: mypy_commands(python),
        "shellcheck": lambda: [["shellcheck", *map(str, shell)]],
        "clang-tidy": lambda: tidy_commands(files, arguments.llvm, arguments.build.resolve()),
    }
    for name in set(arguments.linters) - set(linters):
        parser.error(f"unknown linter '{name}'; choose from {', '.join(linters)}")

    chosen = arguments.linters or list(linters)
    failed = 0
    for name in chosen:
        # Runs of mypy share a cache.
        with ThreadPoolExecutor(1 if name == "mypy" else os.cpu_count()) as pool:
            results = list(pool.map(passes, linters[name]()))
        clean = bool(results) and all(results)
        print(f"{name}: {'clean' if clean else 'FAILED'}", flush=True)
        failed += not clean
    print(f"{len(chosen) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
