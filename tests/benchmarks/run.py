"""Runs each NAME_benchmark.py of this folder on a build, or the one that is named."""

import argparse
import subprocess
import sys
from pathlib import Path


def main() -> int:
    scripts = {
        path.stem.removesuffix("_benchmark"): path
        for path in sorted(Path(__file__).parent.glob("*_benchmark.py"))
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("name", nargs="?", choices=scripts)
    parser.add_argument("options", nargs=argparse.REMAINDER,
                        help="for that benchmark; try `checker --help`")
    arguments = parser.parse_args()

    failed = False
    for name in [arguments.name] if arguments.name else scripts:
        print(f"\n{name}\n", flush=True)
        command = [sys.executable, "-B", scripts[name], arguments.build, *arguments.options]
        failed |= subprocess.call(command) != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
