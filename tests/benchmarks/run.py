"""Runs each NAME_benchmark.py of this folder on a build."""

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
    parser.add_argument("names", nargs="*", help="run only these")
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(scripts):
        parser.error(f"unknown benchmark '{name}'; choose from {', '.join(scripts)}")

    failed = False
    for name in arguments.names or scripts:
        print(f"\n{name}\n", flush=True)
        failed |= subprocess.call([sys.executable, scripts[name], arguments.build]) != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
