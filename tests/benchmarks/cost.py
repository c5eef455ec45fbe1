"""What a command costs, with its child processes: time, memory and instructions."""

import ctypes
import functools
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str]
PR_SET_THP_DISABLE = 41


class Cost(NamedTuple):
    seconds: float
    # The resident size of the largest process.
    kibibytes: int
    page_faults: int
    output: str


def forbid_huge_pages() -> None:
    ctypes.CDLL(None).prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0)


def run(command: Command, small_pages: bool = False) -> Cost:
    """Stops the benchmark if the command fails. Findings are no failure."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log,
                                   preexec_fn=forbid_huge_pages if small_pages else None)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    has_findings = process.returncode == 1 and "rask-check: checked" in output
    if process.returncode != 0 and not has_findings:
        raise SystemExit(f"{' '.join(command)}\nexited {process.returncode}:\n{output[-2000:]}")
    return Cost(seconds, usage.ru_maxrss, usage.ru_minflt, output)


def touched_kibibytes(command: Command) -> int:
    """The memory that all the processes touch. It shows a worker's growth even while the worker is
    smaller than its parent, which the peak resident size does not."""
    faults = min(run(command, small_pages=True).page_faults for _ in range(5))
    return faults * os.sysconf("SC_PAGE_SIZE") // 1024


def perf_instructions(command: Command) -> int:
    output = run(["perf", "stat", "-x,", "-e", "instructions:u", *command]).output
    return sum(map(int, re.findall(r"^(\d+),[^,]*,[^,]*instructions", output, re.MULTILINE)))


@functools.cache
def counter() -> str:
    """perf where the machine lets it count, and else valgrind, which is far slower."""
    try:
        return "perf" if shutil.which("perf") and perf_instructions(["true"]) else "valgrind"
    except SystemExit:
        return "valgrind"


def instructions(command: Command) -> int:
    if counter() == "perf":
        return perf_instructions(command)
    with tempfile.TemporaryDirectory() as folder:
        run(["valgrind", "--tool=cachegrind", "--cache-sim=no", "--trace-children=yes",
             f"--cachegrind-out-file={folder}/%p", *command])
        return sum(int(path.read_text().rpartition("summary:")[2])
                   for path in Path(folder).iterdir())
