"""Measures Pool and guards, and prints each ratio beside its target: library_benchmark.py BUILD"""

import json
import subprocess
import sys
from pathlib import Path

# The most time that we may take, as a multiple of each rival's. A guard is to cost the same as the
# call, and 10% is allowed for noise.
TARGETS = {"vector": 1.5, "unordered_map": 1 / 3, "by hand": 1.1}
OPTIONS = [
    "--benchmark_format=json", "--benchmark_min_time=0.05", "--benchmark_repetitions=9",
    "--benchmark_enable_random_interleaving=true", "--benchmark_report_aggregates_only=true",
]


def measure(build: Path) -> dict[tuple[str, int, str], float]:
    """Median nanoseconds of CPU time for one operation, by workload, size and contender."""
    output = subprocess.check_output([build / "bin/library-benchmark", *OPTIONS])
    times = {}
    for row in json.loads(output)["benchmarks"]:
        if row["aggregate_name"] == "median":
            workload, contender, *size = row["run_name"].split("/")
            times[workload, int(size[0]) if size else 1, contender] = 1e9 / row["items_per_second"]
    return times


def main(build: Path) -> None:
    times = measure(build)
    print("| workload | elements | rask, ns | rival | rival, ns | ratio | aim |")
    print("|---|--:|--:|---|--:|--:|---|")
    for (workload, size, rival), theirs in sorted(times.items()):
        if rival in TARGETS:
            ours = times[workload, size, "rask"]
            print(f"| {workload} | {size:,} | {ours:.2f} | {rival} | {theirs:.2f} "
                  f"| {ours / theirs:.2f} | {TARGETS[rival]:.2f} |")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
