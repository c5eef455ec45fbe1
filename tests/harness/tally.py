"""Prints `N passed, N failed` for a CTest JUnit report, counting the tests within each suite."""

import re
import sys
from xml.etree import ElementTree


def total(pattern, output):
    return sum(int(number) for number in re.findall(pattern, output, re.MULTILINE))


def count_cases(output):
    """The passes and failures that lit, GoogleTest or unittest reports in its output."""
    if "Total Discovered Tests:" in output:
        summary = output.rpartition("Total Discovered Tests:")[2]
        bad = r"^ +(?:Failed|Unresolved|Timed Out|Unexpectedly Passed) *: +(\d+)"
        return total(r"^ +Passed *: +(\d+)", summary), total(bad, summary)
    if ran := total(r"^Ran (\d+) tests? in ", output):
        failed = len(set(re.findall(r"^(?:FAIL|ERROR): \w+ \([\w.]+\)", output, re.MULTILINE)))
        return ran - failed - total(r"^(?:OK|FAILED) \(.*skipped=(\d+)", output), failed
    return (total(r"^\[  PASSED  \] (\d+) test", output),
            total(r"^\[  FAILED  \] (\d+) test", output))


def count_report(path):
    passed = failed = 0
    for suite in ElementTree.parse(path).iter("testcase"):
        good, bad = count_cases(suite.findtext("system-out") or "")
        if suite.get("status") == "run":
            # A suite may provoke failures in order to test them; only its own verdict counts.
            passed += max(good, 1)
        else:
            passed += good
            failed += max(bad, 1)
    return passed, failed


if __name__ == "__main__":
    print("{} passed, {} failed".format(*count_report(sys.argv[1])))
