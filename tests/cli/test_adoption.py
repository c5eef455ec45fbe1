"""A CMake project built with GCC turns the gate on, by hand and through each recipe."""

import json
import os
import re
import shutil
import subprocess

import hosts
import project
import yaml
from gate import INCLUDE, GateTest, leak

RECIPES = hosts.ROOT / "integration"
PATH = f"{hosts.CHECK.parent}:{os.environ['PATH']}"

CMAKE = """\
cmake_minimum_required(VERSION 3.21)
project(old C CXX ASM)
file(GLOB sources src/*)
add_library(old STATIC ${sources})
add_library(again OBJECT src/net.cpp)
include_directories(.)
add_compile_definitions(NAME="a b")
target_compile_options(old PRIVATE -Wall -Werror -Wno-attributes -Wno-unused -Wlogical-op -fipa-pta)
target_compile_options(again PRIVATE -Wno-attributes)
target_precompile_headers(old PRIVATE $<$<COMPILE_LANGUAGE:CXX>:${PROJECT_SOURCE_DIR}/util.hpp>)
"""


def recipe(name):
    return yaml.safe_load((RECIPES / name).read_text())


class OldProject(GateTest):
    def setUp(self):
        super().setUp()
        self.write("CMakeLists.txt", CMAKE)
        self.write("util.hpp", "#pragma once\n" + INCLUDE + "inline " + leak("peek"))
        self.write("src/load.cpp", project.LEAK)
        self.write("src/net.cpp", INCLUDE + leak("connect"))
        self.write("src/plain.c", "int plain(void) { return 0; }\n")
        self.write("src/start.S", "")
        self.configure()
        self.check(0, "--write-baseline=.rask-baseline.json")

    def configure(self):
        self.call("cmake", "-B", "build", "-GNinja", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
                  "-DCMAKE_CXX_COMPILER_LAUNCHER=ccache", CC="gcc", CXX="g++")

    def add_leak(self):
        self.write("src/net.cpp", self.read("src/net.cpp") + leak("listen"))

    def test_baseline_shift_rename_and_add_a_leak(self):
        self.call("cmake", "--build", "build", CCACHE_DIR=str(self.root / "build/ccache"))
        self.assertTrue(list(self.root.rglob("*.gch")))
        self.assertEqual(self.check(1, "-p", "build").findings,
                         ["src/load.cpp:5 leak", "src/net.cpp:2 leak", "util.hpp:3 leak"])
        self.check(0, "-p", "build", "--baseline=.rask-baseline.json")

        (self.root / "src/load.cpp").unlink()
        self.write("src/loader.cpp", "// Moved.\n\n" + project.LEAK.replace("  ", "\t"))
        self.write("src/net.cpp", "\n" + self.read("src/net.cpp").replace("connect", "dial"))
        self.configure()
        self.assertNotIn("stale", self.check(0, "--baseline=.rask-baseline.json").err)

        self.add_leak()
        run = self.check(1, "--baseline=.rask-baseline.json")
        self.assertEqual(run.findings, ["src/net.cpp:4 leak"])
        self.assertIn("1 new finding, 3 in the baseline", run.err)

    def run_action(self, ok, path=PATH, folder=RECIPES / "github", **inputs):
        """Runs the action's steps as GitHub's runner does."""
        action = recipe("github/action.yml")
        self.assertLessEqual(set(inputs), set(action["inputs"]))
        inputs = {name: each["default"] for name, each in action["inputs"].items()} | inputs
        added = self.write("build/github-path", "")
        steps = action["runs"]["steps"]
        for step in steps:
            self.assertNotIn("${{", step["run"])
            variables = {name: inputs[re.fullmatch(r"\$\{\{ inputs\.(\w+) \}\}", value)[1]]
                         for name, value in step.get("env", {}).items()}
            output = self.call(step["shell"], "-eo", "pipefail", "-c", step["run"],
                               ok=ok or step is not steps[-1], **variables,
                               PATH=":".join([*added.read_text().splitlines(), path]),
                               GITHUB_ACTION_PATH=str(folder), GITHUB_PATH=str(added))
        return output

    def test_github_action(self):
        steps = recipe("github/workflow.yml")["jobs"]["check"]["steps"]
        [configure] = [each["run"] for each in steps if each.get("name") == "Configure"]
        self.call("sh", "-c", configure)
        inputs = next(each["with"] for each in steps if "rask-linear" in each.get("uses", ""))
        shards = [inputs | {"shard": inputs["shard"].replace("${{ matrix.shard }}", index)}
                  for index in "12"]
        for each in shards:
            self.run_action(True, **each)

        self.add_leak()
        output = self.run_action(False, **inputs | {"shard": "1/1", "options": "-j1\n--explain"})
        self.assertEqual(re.findall(r"::warning file=(.*),col", output), ["src/net.cpp,line=3"])
        self.assertEqual(len(json.loads(self.read(inputs["sarif"]))["runs"][0]["results"]), 1)
        self.assertIn("a b; true: cannot read", self.run_action(False, baseline="a b; true"))

    def test_github_action_builds_the_checker_if_it_must(self):
        action = self.root / "rask/integration/github"
        action.mkdir(parents=True)
        self.write("rask/dev", f'#!/bin/sh\ncd "{self.root}/rask" && [ "$1" = build ] && '
                               f'ln -s "{hosts.BUILD}" build\n').chmod(0o755)
        for tool in ("bash", "ln"):
            (self.root / "rask" / tool).symlink_to(shutil.which(tool))
        output = self.run_action(False, str(self.root / "rask"), action)
        self.assertIn("::warning file=util.hpp", output)

    def test_gitlab_job(self):
        job = recipe("gitlab/rask.gitlab-ci.yml")["rask-check"]

        def issues(**variables):
            done = subprocess.run(["sh", "-ec", "\n".join(job["before_script"] + job["script"])],
                                  cwd=self.root, capture_output=True, text=True,
                                  env=os.environ | job["variables"] | variables | {"PATH": PATH})
            report = json.loads(self.read(job["artifacts"]["reports"]["codequality"]))
            self.assertEqual(done.returncode, int(bool(report)), done.stderr)
            return [each["location"]["path"] for each in report]
        self.assertEqual(issues(), [])
        self.assertTrue((self.root / job["cache"]["paths"][0]).is_dir())
        self.add_leak()
        self.assertCountEqual([issues(CI_NODE_INDEX=index, CI_NODE_TOTAL="2") for index in "12"],
                              [[], ["src/net.cpp"]])

    def test_pre_commit_hook(self):
        shutil.copy(RECIPES / "pre-commit/pre-commit-config.yaml",
                    self.root / ".pre-commit-config.yaml")
        self.write(".gitignore", "build\n")
        self.call("git", "init", "-q")

        def hook(ok):
            self.call("git", "add", "-A")
            return self.call("pre-commit", "run", ok=ok, PATH=PATH,
                             PRE_COMMIT_HOME=str(self.root / "build/pre-commit"))
        self.assertIn("Passed", hook(True))
        self.write("util.hpp", self.read("util.hpp") + "inline " + leak("poke"))
        self.assertEqual(project.summary(hook(False)), [(4, "leak")])

    def test_pre_commit_hook_passes_a_commit_of_excluded_files(self):
        shutil.copy(RECIPES / "pre-commit/pre-commit-config.yaml",
                    self.root / ".pre-commit-config.yaml")
        self.write(".rask.json", '{"exclude": ["net.cpp"]}')
        self.add_leak()
        self.call("git", "init", "-q")
        self.assertIn("Passed", self.call("pre-commit", "run", "--files", "src/net.cpp", PATH=PATH,
                                          PRE_COMMIT_HOME=str(self.root / "build/pre-commit")))
