"""Demands from each host exactly the findings that a file's comments expect.

usage: expect.py FILE [-- COMPILER FLAGS]

A line with findings ends in a comment such as `// expect: leak, double-consume`. The comments in
headers that FILE includes with quotes count too. RASK_HOSTS=cli,tidy narrows the hosts.
"""

import os
import re
import sys
from collections import Counter
from pathlib import Path

import hosts

INPUTS = Path(__file__).resolve().parent / "Inputs"


def expected_in(path):
    for number, line in enumerate(path.read_text(encoding="utf-8").split("\n"), 1):
        if comment := re.search(r"//\s*expect:(.*)", line):
            for name in comment[1].split(","):
                yield hosts.Finding(path, number, name.strip())


def with_headers(source):
    names = re.findall(r'^#include "(.+)"', source.read_text(encoding="utf-8-sig"), re.MULTILINE)
    paths = {(folder / name).resolve() for name in names for folder in (source.parent, INPUTS)}
    return [source, *filter(Path.is_file, paths)]


def differences(host, source, expected, found):
    if host == "clangd":
        # An editor shows the open file's findings, and identical ones once.
        expected = Counter({
            finding: min(count, found[finding] or count)
            for finding, count in expected.items() if finding.file == source
        })
    for what, findings in (("missing", expected - found), ("unexpected", found - expected)):
        for finding in sorted(findings.elements()):
            yield f"{finding.file}:{finding.line}: {what} {finding.id}"


def main(arguments):
    chosen = (os.environ.get("RASK_HOSTS") or ",".join(hosts.ALL)).split(",")
    if not arguments or arguments[1:2] not in ([], ["--"]):
        sys.exit(__doc__)
    if unknown := set(chosen) - set(hosts.ALL):
        sys.exit(f"RASK_HOSTS: unknown {', '.join(unknown)}; choose from {', '.join(hosts.ALL)}")

    source = Path(arguments[0]).resolve()
    flags = [] if source.suffix == ".c" else ["-std=c++23"]
    flags += [f"-I{hosts.ROOT / 'include'}", f"-I{INPUTS}", *arguments[2:]]
    expected = Counter(finding for path in with_headers(source) for finding in expected_in(path))

    agreed = True
    for host in chosen:
        report = hosts.ALL[host](source, flags)
        faults = list(differences(host, source, expected, Counter(report.findings)))
        if report.failed:
            faults.append("the run failed")
        for fault in faults:
            print(f"{host}: {fault}")
        if faults and agreed:
            print(report.output, file=sys.stderr)
            agreed = False
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
