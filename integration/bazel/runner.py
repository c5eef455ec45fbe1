#!/usr/bin/env python3
"""The commands behind the actions of defs.bzl: check, gate and merge."""

from __future__ import annotations

import argparse
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

LANGUAGES = ("c", "c++")
HAS_FINDINGS = 1


class Failure(Exception):
    """The action fails, and this is what Bazel shows."""


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise Failure(f"{path}: {error}") from error


def write_json(path: Path, value: Any) -> None:
    path.write_text(json.dumps(value, indent=1) + "\n", encoding="utf-8")


class Stage:
    """A copy of an action's inputs.

    Bazel's inputs are links into the workspace, and rask-check follows links. In a copy it cannot
    come upon a .rask.json that was not declared, and it names files alike on every machine.
    """

    def __init__(self, folder: Path, inputs: list[Path]) -> None:
        # A finding's path is relative to `root`, and what lies above it belongs to the runner.
        self.scratch = folder.resolve()
        self.root = self.scratch / "root"
        self.root.mkdir()
        (self.scratch / ".rask.json").write_text("{}\n")
        copies: dict[Path, Path] = {}
        # Sources come first, so that a header that Bazel has linked elsewhere keeps its own name.
        for path in sorted(inputs, key=lambda path: path.parts[0] == "bazel-out"):
            copy = self.root / path
            copy.parent.mkdir(parents=True, exist_ok=True)
            original = copies.setdefault(path.resolve(), copy)
            if original != copy:
                copy.symlink_to(original)
            elif is_external(path) or path.is_dir():
                copy.symlink_to(path.absolute())
            else:
                shutil.copy(path, copy)

    def relative(self, text: str) -> str:
        return text.replace(f"{self.root}/", "")

    def write_database(self, options: dict[str, Any]) -> list[str]:
        """Gives the sources."""
        entries = []
        for language in LANGUAGES:
            command = options[f"{language}_word"]
            command += [word for text in options[f"{language}_words"] for word in shlex.split(text)]
            entries += [{"directory": str(self.root), "file": source,
                         "arguments": [*command, "-c", source]}
                        for source in options[f"{language}_source"]]
        write_json(self.scratch / "compile_commands.json", entries)
        return [entry["file"] for entry in entries]

    def write_baseline(self, whole: Path) -> Path:
        """Keeps the entries of the files that are here. rask-check would take the other files for
        deleted, and let their entries accept findings that look as if they had moved."""
        baseline = read_json(whole)
        try:
            baseline["findings"] = [entry for entry in baseline["findings"]
                                    if entry and (self.root / entry["file"]).exists()]
        except (KeyError, TypeError) as error:
            raise Failure(f"{whole}: it is not a baseline of rask-check") from error
        part = self.root / whole
        part.parent.mkdir(parents=True, exist_ok=True)
        write_json(part, baseline)
        return part


def is_external(path: Path) -> bool:
    """Other repositories can be as large as a toolchain, so they are linked and not copied."""
    return path.parts[0] == "external"


def check(options: argparse.Namespace) -> None:
    """Writes the summaries of some sources, or the result for one, or both."""
    with tempfile.TemporaryDirectory(prefix="rask-") as folder:
        stage = Stage(Path(folder), options.input)
        sources = stage.write_database(vars(options))
        # Only the first run parses. The others find their answer in the cache.
        command = [str(options.checker.absolute()), "-j1", "-p", str(stage.scratch), "--root=.",
                   *(f"--model={path}" for path in options.known), *sources]

        def run(*more: str) -> subprocess.CompletedProcess[str]:
            done = subprocess.run([*command, *more], cwd=stage.root, capture_output=True,
                                  encoding="utf-8", errors="replace", check=False)
            if done.returncode not in (0, HAS_FINDINGS):
                raise Failure(stage.relative(done.stderr))
            return done

        baseline = stage.scratch / "all.json"
        first = [f"--write-baseline={baseline}"]
        if options.summaries:
            (stage.root / options.summaries).parent.mkdir(parents=True, exist_ok=True)
            first.append(f"--write-summaries={options.summaries}")
        run(*first)
        if options.summaries:
            shutil.copyfile(stage.root / options.summaries, options.summaries)
        if options.result:
            if options.baseline:
                command.append(f"--baseline={stage.write_baseline(options.baseline)}")
            sarif = run("--format=sarif")
            write_json(options.result, {
                "text": stage.relative(run().stdout) if sarif.returncode else "",
                "sarif": json.loads(stage.relative(sarif.stdout)),
                "baseline": read_json(baseline),
            })


def gate(options: argparse.Namespace) -> None:
    """Fails with the findings of one target, or else writes the stamp."""
    # Each source that includes a header repeats its findings.
    findings = [finding for path in options.results
                for finding in re.split(r"(?m)^(?=\S.*:\d+: warning: )", read_json(path)["text"])]
    if text := "".join(dict.fromkeys(findings)):
        raise Failure(text)
    options.stamp.touch()


def union(groups: list[list[Any]]) -> list[Any]:
    """Each source that includes a header repeats its findings. One source may also have two
    findings that look the same, and both are kept."""
    counts: Counter[str] = Counter()
    for group in groups:
        counts |= Counter(json.dumps(item) for item in group if item)
    return [json.loads(text) for text in sorted(counts.elements())]


def merge(options: argparse.Namespace) -> None:
    """Writes one SARIF log and one baseline for many sources."""
    results = [read_json(path) for path in options.results]
    if not results:
        raise Failure("nothing was checked: no target has a C or C++ source of this repository")
    log = results[0]["sarif"]
    log["runs"][0]["results"] = union([each["sarif"]["runs"][0]["results"] for each in results])
    write_json(options.sarif, log)
    # The layout of --write-baseline: a line for each entry, and a last one that never changes.
    lines = [json.dumps(entry, separators=(",", ":"), ensure_ascii=False)
             for entry in [*union([each["baseline"]["findings"] for each in results]), None]]
    options.baseline.write_text('{\n  "version": 1,\n  "findings": [\n    '
                                + ",\n    ".join(lines) + "\n  ]\n}\n", encoding="utf-8")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, fromfile_prefix_chars="@")
    commands = parser.add_subparsers(required=True)
    checking, gating, merging = (commands.add_parser(run.__name__) for run in (check, gate, merge))
    for name in "checker", "baseline", "summaries", "result":
        checking.add_argument(f"--{name}", type=Path)
    for name in "input", "known":
        checking.add_argument(f"--{name}", type=Path, action="append", default=[])
    for language in LANGUAGES:
        for name in "source", "word", "words":
            checking.add_argument(f"--{language}-{name}", action="append", default=[])
    gating.add_argument("stamp", type=Path)
    merging.add_argument("sarif", type=Path)
    merging.add_argument("baseline", type=Path)
    for command in gating, merging:
        command.add_argument("results", type=Path, nargs="*")
    for command, run in (checking, check), (gating, gate), (merging, merge):
        command.set_defaults(run=run)
    return parser.parse_args()


if __name__ == "__main__":
    try:
        arguments = parse_arguments()
        arguments.run(arguments)
    except Failure as failure:
        sys.exit(str(failure).rstrip())
