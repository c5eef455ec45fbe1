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


class RecipeTest(GateTest):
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

    def workflow_inputs(self):
        steps = recipe("github/workflow.yml")["jobs"]["check"]["steps"]
        return next(each["with"] for each in steps if "rask-linear" in each.get("uses", ""))

    def gitlab_issues(self, path=PATH, **variables):
        job = recipe("gitlab/rask.gitlab-ci.yml")["rask-check"]
        done = subprocess.run(["sh", "-ec", "\n".join(job["before_script"] + job["script"])],
                              cwd=self.root, capture_output=True, text=True,
                              env=os.environ | job["variables"] | variables | {"PATH": path})
        report = json.loads(self.read(job["artifacts"]["reports"]["codequality"]))
        self.assertEqual(done.returncode, int(bool(report)), done.stderr)
        self.assertIn("<!DOCTYPE html>", self.read(job["artifacts"]["paths"][0]))
        return [each["location"]["path"] for each in report]


class OldProject(RecipeTest):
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

    def test_github_action(self):
        inputs = self.workflow_inputs()
        for shard in ("1/2", "2/2"):
            self.run_action(True, **inputs, shard=shard)

        self.add_leak()
        output = self.run_action(False, **inputs, options="-j1\n--explain")
        self.assertEqual(re.findall(r"::warning file=(.*),col", output), ["src/net.cpp,line=3"])
        self.assertEqual(len(json.loads(self.read(inputs["sarif"]))["runs"][0]["results"]), 1)
        self.assertIn("There is no a b; true,", self.run_action(False, baseline="a b; true"))

        self.write(".rask.json", '{"modles": []}')
        self.assertIn("modles", self.run_action(False, **inputs))
        self.assertFalse((self.root / inputs["sarif"]).exists())

    def test_gitlab_job(self):
        self.assertEqual(self.gitlab_issues(), [])
        self.assertTrue((self.root / ".rask-cache").is_dir())
        self.add_leak()
        self.assertCountEqual(
            [self.gitlab_issues(CI_NODE_INDEX=index, CI_NODE_TOTAL="2") for index in "12"],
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


class NewProject(RecipeTest):
    """It has no baseline, uses find_package(rask), and has rask-linear only as sources."""

    def setUp(self):
        super().setUp()
        self.write("CMakeLists.txt", "cmake_minimum_required(VERSION 3.21)\nproject(new CXX)\n"
                                     "find_package(rask REQUIRED)\nadd_library(new main.cpp)\n")
        self.write("main.cpp", project.MENDED)
        self.write(".gitignore", "build\n")
        shutil.copytree(RECIPES, self.root / "tools/rask-linear/integration")
        # In place of a second build of the checker, this one installs the build under test.
        self.write("tools/rask-linear/CMakeLists.txt", f"""\
            cmake_minimum_required(VERSION 3.21)
            project(rask NONE)
            install(PROGRAMS {hosts.CHECK} DESTINATION bin)
            file(WRITE build/rask-config.cmake "")
            install(FILES build/rask-config.cmake DESTINATION lib/cmake/rask)""")
        self.write("tools/rask-linear/dev",
                   '#!/bin/sh\necho "$1" >>../../builds.log && cmake -B build\n').chmod(0o755)
        self.call("git", "init", "-q")
        self.call("git", "add", "-A")
        self.call("git", "-c", "user.name=t", "-c", "user.email=t@example.org", "commit", "-qm.")
        self.path = ":".join(folder for folder in os.environ["PATH"].split(":")
                             if not os.path.exists(f"{folder}/rask-check"))

    def test_github_workflow(self):
        added = self.write("build/added-by-workflow", "")

        def path():
            return ":".join([*added.read_text().splitlines(), self.path])
        for step in recipe("github/workflow.yml")["jobs"]["check"]["steps"]:
            if "run" in step and "name" in step:
                self.call("sh", "-ec", step["run"], PATH=path(), GITHUB_PATH=str(added))
            elif "rask-linear" in step.get("uses", ""):
                action = self.root / step["uses"]
                self.run_action(True, path(), action, **step["with"])
        self.write("main.cpp", project.LEAK)
        self.assertIn("::warning file=main.cpp", self.run_action(False, self.path, action))
        self.assertEqual(self.read("builds.log"), "build\n")

    def test_gitlab_job(self):
        self.assertEqual(self.gitlab_issues(self.path), [])
        self.write("main.cpp", project.LEAK)
        self.assertEqual(self.gitlab_issues(self.path), ["main.cpp"])

    def test_pre_commit_hook(self):
        self.database("main.cpp")
        self.write("main.cpp", project.MENDED + '#include "more.tpp"\n')
        for text, passes in (("", True), (leak("more"), False)):
            self.write("more.tpp", text)
            output = self.call("pre-commit", "run", "--files", "more.tpp", "-c",
                               RECIPES / "pre-commit/pre-commit-config.yaml", ok=passes,
                               PATH=self.path, PRE_COMMIT_HOME=str(self.root / "build/pre-commit"))
            self.assertEqual(project.summary(output), [] if passes else [(1, "leak")])
        self.assertEqual(self.read("builds.log"), "build\n")
