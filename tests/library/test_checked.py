"""The headers and the examples under rask-check: clean as they are, but not once broken."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "integration/examples"
CHECK = Path(os.environ["RASK_BUILD_DIR"], "bin/rask-check")
# With -I, the headers are not system headers, so their own code is checked too.
INCLUDES = (f"-I{ROOT / 'include'}", f"-I{EXAMPLES}")

# An example, a piece of it, what replaces that piece, and the finding that this must cause.
MISTAKES = [
    ("file_copy", "RASK_ENSURE { return source->close(); };", "", "leak"),
    ("file_copy", "abandon.dismiss();", "", "double-consume"),
    ("retry", "std::ignore = file.close();", "", "leak"),
    ("echo_server", 'hang_up(std::move(inserted.error()), "busy\\n");', ";", "leak"),
    ("echo_server", 'hang_up(std::move(client), "bye\\n");', "client.descriptor();", "leak"),
    ("sqlite_transfer", "rask::ensure(tx, ", "rask::ensure(", "double-consume"),
]


def check(*arguments, standard="c++23"):
    return subprocess.run([CHECK, "--no-cache", *arguments, "--", f"-std={standard}", *INCLUDES],
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


class Checked(unittest.TestCase):
    def test_the_headers_are_clean_in_strict_mode(self):
        for standard in ("c++17", "c++23"):
            done = check("--exceptions=strict", ROOT / "tests/library/portable.cpp",
                         standard=standard)
            self.assertEqual(done.returncode, 0, done.stdout)

    def test_the_examples_are_clean_in_strict_mode(self):
        done = check("--exceptions=strict", *sorted(EXAMPLES.glob("*.cpp")))
        self.assertEqual(done.returncode, 0, done.stdout)

    def test_a_mistake_in_an_example_is_found(self):
        for example, piece, replacement, finding in MISTAKES:
            with self.subTest(piece=piece), tempfile.TemporaryDirectory() as folder:
                text = (EXAMPLES / f"{example}.cpp").read_text()
                self.assertEqual(text.count(piece), 1)
                broken = Path(folder, f"{example}.cpp")
                broken.write_text(text.replace(piece, replacement))
                done = check(broken)
                found = set(re.findall(r"warning: .*\[rask-([a-z-]+)\]$", done.stdout, re.M))
                self.assertEqual((done.returncode, found), (1, {finding}), done.stdout)


if __name__ == "__main__":
    unittest.main()
