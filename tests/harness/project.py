"""A test case with a small project in a folder of its own."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import hosts

FLAGS = ["-std=c++20", f"-I{hosts.ROOT / 'include'}"]

HEADER = """\
#pragma once
struct [[rask::linear]] File {
  File() noexcept;
  File(const File &) noexcept;
  File(File &&) noexcept;
  int read() const noexcept;
  [[rask::consumes]] void close() noexcept;
};
void sink(File) noexcept;
void may_fail();
"""

# Born on line 3, branches on 4, and leaks on 5.
LEAK = """\
#include "file.hpp"
int load(bool early) {
  File file;
  if (early)
    return 1;
  file.close();
  return 0;
}
"""
MENDED = LEAK.replace("return 1;", "{ file.close(); return 1; }")

# Leaks on line 5, but only in strict mode.
LEAK_IF_STRICT = LEAK.replace("return 1;", "may_fail();")

COPY = """\
#include "file.hpp"
#include <utility>
void give() {
  File file;
  sink(file);
}
"""

# The full discipline faults lines 2 and 3. The gradual one reads `shut`, and faults line 4.
TWO_DISCIPLINES = """\
#include "file.hpp"
static void shut(File &file) { file.close(); }
void once() { File file; shut(file); }
void twice() { File file; shut(file); file.close(); }
"""

GUARDED = """\
#include "file.hpp"
#include <rask/ensure.hpp>
void both() {
  File a;
  RASK_ENSURE { a.close(); };
  File b;
  RASK_ENSURE { b.close(); };
}
"""


def summary(output):
    """The line and id of each warning in a host's output."""
    return [(int(line), name) for _, line, name in hosts.FINDING.findall(output)]


class ProjectTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="rask-")
        self.addCleanup(folder.cleanup)
        self.root = Path(folder.name).resolve()
        self.write("file.hpp", HEADER)
        self.source = self.write("main.cpp", LEAK)

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
        return path

    def write_database(self, folder="."):
        entry = {"directory": str(self.root), "file": str(self.source),
                 "arguments": ["clang++", *FLAGS, "-c", str(self.source)]}
        self.write(f"{folder}/compile_commands.json", json.dumps([entry]))

    def call(self, *command, ok=True, **environment):
        """Runs a command in the project, checks whether it succeeds, and returns all its output."""
        done = subprocess.run(command, cwd=self.root, env=os.environ | environment, timeout=600,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, encoding="utf-8", errors="replace")
        self.assertEqual(done.returncode == 0, ok, done.stdout)
        self.assertNotIn("Stack dump", done.stdout)
        return done.stdout
