"""The cache saves work, and never hides a finding."""

import os
import shutil
import subprocess

import hosts
import project
from gate import INCLUDE, GateTest, leak

IF_ON = "#if ON\n" + leak("f") + "#endif\n"


class Cache(GateTest):
    def warm(self, *options, **environment):
        """The project is clean, and all of it is in the cache."""
        self.check(0, *options, **environment)
        self.assertRegex(self.check(0, *options, **environment).err,
                         r"checked (\d+) units? \(\1 from the cache\)")

    def entries(self):
        return sorted((self.root / "build/.rask-cache").glob("[0-9a-f]*"))

    def test_a_hit_gives_the_same_output(self):
        self.write("copy.cpp", project.COPY)
        self.database("main.cpp", "copy.cpp")
        for name in ("text", "json", "sarif"):
            fresh = self.check(1, "--no-cache", f"--format={name}")
            self.check(1)
            cached = self.check(1, f"--format={name}")
            self.assertEqual((fresh.from_cache, cached.from_cache), (0, 2))
            self.assertEqual(cached.out, fresh.out)

    def test_an_edit_reruns_only_the_units_it_touches(self):
        self.write("on.hpp", "#define ON 0\n")
        self.sources(a='#include "on.hpp"\n' + IF_ON, b="", c="")
        self.warm()
        os.utime(self.root / "file.hpp")
        before = (self.root / "on.hpp").stat()
        self.write("on.hpp", "#define ON 1\n")
        os.utime(self.root / "on.hpp", ns=(before.st_atime_ns, before.st_mtime_ns))
        self.assertEqual(self.check(1).from_cache, 2)
        self.assertEqual(len(self.entries()), 3)

    def test_a_new_header_that_shadows_another(self):
        self.write("late/sub/on.hpp", "#define ON 0\n")
        self.write("a.cpp", INCLUDE + '#include "sub/on.hpp"\n' + IF_ON)
        self.database(self.entry("a.cpp", "-Iearly", "-isystem", "late"))
        for folder in ("early", "early", "."):
            self.warm()
            header = self.write(f"{folder}/sub/on.hpp", "#define ON 1\n")
            self.check(1)
            header.unlink()

    def test_has_include(self):
        self.sources(a='#define ON __has_include("extra.hpp") && !__has_include(<old.hpp>)\n'
                     + IF_ON)
        self.warm()
        self.write("extra.hpp", "")
        self.check(1)
        self.write("old.hpp", "")
        self.warm()
        (self.root / "old.hpp").unlink()
        self.check(1)

    def test_a_link_that_points_elsewhere(self):
        for folder in ("vendor", "ours"):
            self.write(f"{folder}/lib.hpp", "inline " + leak("f"))
        self.write(".rask.json", '{"exclude": ["vendor"]}')
        self.sources(a='#include "link/lib.hpp"\n')
        (self.root / "link").symlink_to("vendor")
        self.warm()
        (self.root / "link").unlink()
        (self.root / "link").symlink_to("ours")
        self.assertEqual(self.check(1).findings, ["ours/lib.hpp:1 leak"])

    def test_flags_response_files_and_the_environment(self):
        self.write("flags.rsp", "-DON=0")
        self.write("env/on.hpp", "")
        self.write("a.cpp", INCLUDE + IF_ON.replace("ON", "ON || __has_include(<on.hpp>)"))
        self.database(self.entry("a.cpp", "@flags.rsp"))
        self.warm()
        self.check(1, "-p", "build", "--", "-DON=1")
        self.check(1, CPATH=str(self.root / "env"))
        self.warm()
        self.write("flags.rsp", "-DON=1")
        self.check(1)

    def test_settings(self):
        self.write("src/a.cpp", project.LEAK_IF_STRICT)
        self.database("src/a.cpp")
        self.warm()
        self.check(1, "--exceptions=strict")
        self.write(".rask.json", '{"exceptions": "strict", "disable": ["rask-leak-on-throw"]}')
        self.warm()
        self.write(".rask.json", '{"exceptions": "strict"}')
        self.check(1)
        self.write("src/.rask.json", "{}")
        self.check(0)

    def test_another_build_of_the_tool(self):
        self.sources(a="")
        self.warm()
        other = shutil.copy(hosts.CHECK, self.root / "other")
        self.assertEqual(self.check(0, program=other).from_cache, 1)
        with open(other, "ab") as program:
            program.write(b"\0")
        self.assertEqual(self.check(0, program=other).from_cache, 0)

    def test_damaged_entries(self):
        self.sources(a=leak("a"), b="")
        wanted = self.check(1).out
        first, second = self.entries()
        for damage in (lambda _: b"", lambda good: good[:len(good) // 2],
                       lambda good: good.replace(b"file", b"fail"), lambda good: good + b"\0"):
            for entry in (first, second):
                entry.write_bytes(damage(entry.read_bytes()))
            run = self.check(1)
            self.assertEqual((run.out, run.from_cache), (wanted, 0))
        one, two = first.read_bytes(), second.read_bytes()
        first.write_bytes(two)
        second.write_bytes(one)
        self.assertEqual(self.check(1).out, wanted)
        self.assertEqual(self.check(1).from_cache, 2)

    def start(self, *options):
        process = subprocess.Popen([hosts.CHECK, *options], cwd=self.root, text=True,
                                   stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def test_runs_at_once(self):
        self.sources(**{name: leak(name) for name in "abcdef"})
        wanted = self.check(1, "--no-cache").out
        for process in [self.start() for _ in range(3)]:
            self.assertEqual((process.stdout.read(), process.wait()), (wanted, 1))
        self.assertEqual(self.check(1).from_cache, 6)

    def test_a_killed_run_keeps_what_it_finished(self):
        self.sources(large=leak("f") + "\n" * 100, small='#include "slow.hpp"\n')
        os.mkfifo(self.root / "slow.hpp")
        process = self.start("-j1")
        # Opening the pipe waits until the second unit is being parsed.
        with open(self.root / "slow.hpp", "w"):
            process.kill()
            self.assertEqual(process.stdout.read(), "")
        (self.root / "slow.hpp").unlink()
        self.write("slow.hpp", leak("g"))
        run = self.check(1)
        self.assertEqual((run.findings, run.from_cache),
                         (["large.cpp:2 leak", "slow.hpp:1 leak"], 1))

    def test_where_it_is_kept(self):
        self.sources(a="")
        self.check(0, "--no-cache")
        self.check(0, "a.cpp", "--")
        self.assertEqual(list(self.root.rglob(".rask-cache")), [])
        self.warm("--cache-dir=own/cache", "a.cpp", "--")
        self.assertIn("not caching", self.check(1, "--cache-dir=a.cpp/x", "main.cpp", "--").err)
