"""Runs a file through each host and reads what it reports.

RASK_BUILD_DIR names the build. The matching clang and clang-tidy are first on the PATH.
"""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import lsp

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["RASK_BUILD_DIR"])
ANALYZER = BUILD / "lib/rask-analyzer.so"
TIDY = BUILD / "lib/rask-tidy.so"
PLUGIN = BUILD / "lib/rask-plugin.so"
CHECK = BUILD / "bin/rask-check"
CLANGD = BUILD / "bin/rask-clangd"

FINDING = re.compile(r"^(.+?):(\d+):\d+: warning: .* \[rask-([a-z-]+)\]$", re.MULTILINE)


class Finding(NamedTuple):
    file: Path
    line: int
    id: str


class Report(NamedTuple):
    findings: list[Finding]
    # The host met a compile error or a bad setting, or crashed.
    failed: bool
    output: str


def run(*command, exit_with_findings=0):
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          encoding="utf-8", errors="replace")
    findings = [
        Finding(Path(file).resolve(), int(line), name)
        for file, line, name in FINDING.findall(done.stdout)
    ]
    return Report(findings, done.returncode != (exit_with_findings if findings else 0), done.stdout)


def driver(source):
    return "clang" if source.suffix == ".c" else "clang++"


def cli(source, flags):
    return run(CHECK, "--no-cache", source, "--", *flags, exit_with_findings=1)


def analyzer(source, flags):
    return run(driver(source), "--analyze", "--analyzer-no-default-checks", f"-fplugin={ANALYZER}",
               "-Xanalyzer", "-analyzer-checker=rask", "-o", os.devnull, *flags, source)


def tidy(source, flags):
    return run("clang-tidy", f"--load={TIDY}", "--config={Checks: '-*,rask-*'}",
               "--header-filter=.*", source, "--", *flags)


def plugin(source, flags):
    return run(driver(source), f"-fplugin={PLUGIN}", "-fsyntax-only", *flags, source)


def start_clangd(source, flags, *options):
    command = {
        "workingDirectory": str(Path.cwd()),
        "compilationCommand": [driver(source), *flags, str(source)],
    }
    return lsp.Client([CLANGD, *options], {"compilationDatabaseChanges": {str(source): command}})


def clangd(source, flags):
    with start_clangd(source, flags, "--clang-tidy=false") as client:
        diagnostics = client.open(source)
    findings, lines = [], []
    for each in diagnostics:
        line, code = each["range"]["start"]["line"] + 1, each.get("code", "")
        lines.append(f"{source}:{line}: {each['message']} [{code}]")
        if code.startswith("rask-") and each["severity"] == 2:
            findings.append(Finding(source, line, code.removeprefix("rask-")))
    return Report(findings, any(each["severity"] == 1 for each in diagnostics), "\n".join(lines))


ALL = {host.__name__: host for host in (cli, analyzer, tidy, plugin, clangd)}
