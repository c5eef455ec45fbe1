"""The Bazel aspect, run by Debian's Bazel in its sandbox and with no network."""

import json
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import hosts

INPUTS = Path(__file__).resolve().with_name("Inputs")
REPOSITORIES = {
    "rules_cc": INPUTS / "rules_cc",
    "rules_java": "/usr/share/bazel/rules/java",
    "bazel_skylib": "/usr/share/bazel/tools/skylib",
    "platforms": "/usr/share/bazel/tools/platforms",
}
TARGETS = ("--config=rask", "--output_groups=-default", "//app", "//app:tickets")
LEAKS = ["app/main.cpp:6 leak", "app/ticket.hpp:10 leak"]
BASELINE = "--@rask//:baseline=//:rask_baseline"


class Workspace:
    """A checkout with a Bazel server of its own."""

    def __init__(self, folder, cache):
        self.root, self.cache, self.log = folder / "checkout", cache, folder / "log.json"
        shutil.copytree(INPUTS / "workspace", self.root)
        shutil.copytree(hosts.ROOT / "integration/bazel", self.root / "third_party/rask")
        # The short runs here gain nothing from Java's optimising compiler.
        self.bazel = ["bazel", "--nohome_rc", f"--output_user_root={folder / 'output'}",
                      "--max_idle_secs=120", "--host_jvm_args=-XX:TieredStopAtLevel=1"]

    def run(self, *arguments):
        return subprocess.run([*self.bazel, *arguments], cwd=self.root, timeout=900, text=True,
                              stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT)

    def build(self, *arguments):
        return self.run(
            "build", "--keep_going", "--spawn_strategy=sandboxed", "--nosandbox_debug",
            f"--disk_cache={self.cache}",
            "--experimental_repository_disable_download", f"--repo_env=RASK_CHECK={hosts.CHECK}",
            f"--execution_log_json_file={self.log}",
            *(f"--override_repository={name}={path}" for name, path in REPOSITORIES.items()),
            *arguments)

    def actions(self):
        """How each check or inference of the last build ran, by the file that it is for."""
        spawns = json.loads("[" + re.sub(r"^}{", "},{", self.log.read_text(), flags=re.M) + "]")
        return {re.sub(r".*?/bin/|\w+\.rask/.*(?=/)/|\.json", "", min(each["listedOutputs"])):
                each["runner"] for each in spawns if each["mnemonic"] in ("RaskCheck", "RaskInfer")}

    def edit(self, name, old, new):
        text = (self.root / name).read_text()
        assert old in text
        (self.root / name).write_text(text.replace(old, new))

    def output(self, name):
        return (self.root / "bazel-bin" / name).read_text()


class Aspect(unittest.TestCase):
    """Starting Bazel takes most of the time, so each test is a story of several builds."""

    maxDiff = None

    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="rask-")
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name).resolve()
        cls.first = cls.workspace("first")
        cls.cold = cls.first.build(*TARGETS)
        cls.cold_actions = cls.first.actions()

    @classmethod
    def workspace(cls, name):
        made = Workspace(cls.folder / name, cls.folder / "cache")
        cls.addClassCleanup(made.run, "shutdown")
        return made

    def expect(self, done, findings):
        found = [f"{file}:{line} {name}" for file, line, name in hosts.FINDING.findall(done.stdout)]
        self.assertEqual(sorted(found), findings, done.stdout)
        self.assertEqual(done.returncode, int(bool(findings)), done.stdout)

    def test_a_leak_across_libraries_fails_the_build(self):
        self.expect(self.cold, LEAKS)
        self.assertEqual(sorted(self.cold_actions), [
            "app/buy.cpp", "app/main.cpp", "app/sell.cpp", "app/tickets.rask/summaries",
            "io/io.c", "net/dial.c", "net/net.rask/summaries", "net/route.c"])
        for runner in self.cold_actions.values():
            self.assertIn("sandbox", runner)

    def test_another_checkout_is_served_from_the_cache_and_edits_run_what_they_must(self):
        second = self.workspace("second")
        self.expect(second.build(*TARGETS), LEAKS)
        self.assertEqual(second.actions().keys(), self.cold_actions.keys())
        for runner in second.actions().values():
            self.assertIn("cache hit", runner)

        def after_edit(name, old, new, findings):
            second.edit(name, old, new)
            self.expect(second.build(*TARGETS), findings)
            return sorted(second.actions())

        self.assertEqual(after_edit("io/io.c", "close(fd); }", "close(fd); } // Done.", LEAKS),
                         ["io/io.c"])
        self.assertEqual(after_edit("net/route.c", "-1; }", "-1; } // Done.", LEAKS),
                         ["net/net.rask/summaries", "net/route.c"])
        # Now nothing is opened, so the summaries change and main.cpp has nothing to leak.
        self.assertEqual(after_edit("io/io.c", "open(path, MODE)", "path[0]", LEAKS[1:]),
                         ["app/main.cpp", "io/io.c", "net/dial.c", "net/net.rask/summaries",
                          "net/route.c"])

    def test_reports_and_baselines(self):
        first = self.first

        def report(*options):
            self.expect(first.build("//:findings", *options), [])
            (run,) = json.loads(first.output("findings.sarif"))["runs"]
            places = [each["locations"][0]["physicalLocation"] for each in run["results"]]
            return sorted(f"{at['artifactLocation']['uri']}:{at['region']['startLine']} leak"
                          for at in places)

        self.assertEqual(report(), LEAKS)
        self.assertNotIn("/tmp", first.output("findings.sarif"))
        (first.root / "baseline.json").write_text(first.output("findings.baseline.json"))
        self.expect(first.build(*TARGETS, BASELINE), [])

        # The same mistake in another file is new, though that action cannot see the old one.
        with open(first.root / "app/buy.cpp", "a") as source:
            source.write("void lose() { Ticket ticket; }\n")
        done = first.build(*TARGETS, BASELINE)
        self.assertEqual(done.returncode, 1, done.stdout)
        self.assertIn("\napp/buy.cpp:4:", done.stdout)
        self.assertNotIn("app/main.cpp:", done.stdout)
        self.assertIn("app/buy.cpp:4 leak", report(BASELINE))
        self.assertNotIn(LEAKS[0], report(BASELINE))

        # Only a declared configuration counts, and a mistake in it is shown.
        self.expect(first.build("--config=rask", "--@rask//:config=@rask//:nothing", "//app"), [])
        first.edit(".rask.json", "posix", "posics")
        done = first.build(*TARGETS)
        self.assertEqual(done.returncode, 1, done.stdout)
        self.assertRegex(done.stdout, r"error: \.rask\.json:1:\d+: unknown model 'posics'")
