"""A test case that runs rask-check on a small project."""

import json
import os
import re
import subprocess
from typing import NamedTuple

import hosts
import project

INCLUDE = '#include "file.hpp"\n'


def leak(function, variable="file"):
    """A function on one line, with one leak."""
    return f"void {function}() {{ File {variable}; }}\n"


class Run(NamedTuple):
    out: str
    err: str

    @property
    def findings(self):
        """Each finding as `file:line id`, in the order printed."""
        return [f"{file}:{line} {name}" for file, line, name in hosts.FINDING.findall(self.out)]

    @property
    def from_cache(self):
        found = re.search(r"\((\d+) from the cache\)", self.err)
        return int(found[1]) if found else 0


class GateTest(project.ProjectTest):
    """The project starts with file.hpp, and main.cpp with a leak on line 5."""

    maxDiff = None

    def check(self, status, *arguments, cwd=".", program=hosts.CHECK, **environment):
        """A `status` of None asks for the one that fits the findings."""
        done = subprocess.run([program, *arguments], cwd=self.root / cwd, timeout=300,
                              env=os.environ | environment, stdin=subprocess.DEVNULL,
                              capture_output=True, encoding="utf-8", errors="replace")
        if status is None:
            status = int(bool(hosts.FINDING.search(done.stdout)))
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return Run(done.stdout, done.stderr)

    def entry(self, file, *flags, compiler="g++"):
        return {"directory": str(self.root), "file": file,
                "arguments": [compiler, "-I.", *flags, "-c", file]}

    def database(self, *entries, folder="build"):
        """Writes a database. An entry can be just the name of a file."""
        entries = [self.entry(each) if isinstance(each, str) else each for each in entries]
        self.write(f"{folder}/compile_commands.json", json.dumps(entries))

    def sources(self, **bodies):
        """Writes NAME.cpp for each body, after an #include on line 1, and a database of them."""
        for name, body in bodies.items():
            self.write(f"{name}.cpp", INCLUDE + body)
        self.database(*(f"{name}.cpp" for name in bodies))

    def read(self, name):
        return (self.root / name).read_bytes().decode()
