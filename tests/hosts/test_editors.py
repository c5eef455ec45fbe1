"""The settings that ship for Neovim and VS Code."""

import json
import os
import re
import shutil
from pathlib import Path

import hosts
from project import ProjectTest

EDITORS = hosts.ROOT / "integration/editors"
PATH = f"{hosts.BUILD / 'bin'}{os.pathsep}{os.environ['PATH']}"


def vscode(name):
    return json.loads((EDITORS / "vscode" / name).read_text())


class Editors(ProjectTest):
    def setUp(self):
        super().setUp()
        self.write_database("build")

    def edit_in_neovim(self, mode):
        shutil.copy(Path(__file__).with_name("edit.lua"), self.root)
        shutil.copytree(EDITORS / "neovim", self.root / "home/nvim")
        home = {f"XDG_{kind}_HOME": str(self.root / "home")
                for kind in ("CACHE", "CONFIG", "DATA", "STATE")}
        output = self.call("nvim", "--headless", "-n", "-c", "luafile edit.lua", "-c", "qall!",
                           RASK_MODE=mode, PATH=PATH, **home)
        self.assertNotIn("Error", output)
        self.assertEqual(json.loads((self.root / "shown.json").read_text()),
                         [[[5, "rask-leak"]], []])

    def test_neovim_as_you_type(self):
        self.edit_in_neovim("setup")

    def test_neovim_on_save(self):
        self.edit_in_neovim("check_on_save")

    def test_vscode_names_the_server(self):
        server = vscode("settings.json")["clangd.path"]
        self.assertEqual(shutil.which(server, path=PATH), str(hosts.CLANGD))

    def test_vscode_task_and_its_problem_matcher(self):
        (task,) = vscode("stock-clangd/tasks.json")["tasks"]
        on_save = vscode("stock-clangd/settings.json")["triggerTaskOnSave.tasks"]
        self.assertIn(task["label"], on_save)
        arguments = [
            each.replace("${workspaceFolder}", str(self.root)).replace("${file}", str(self.source))
            for each in task["args"]
        ]
        output = self.call(task["command"], *arguments, PATH=PATH)
        pattern = task["problemMatcher"]["pattern"]
        (match,) = re.finditer(pattern["regexp"], output, re.MULTILINE)
        self.assertEqual([match[pattern[part]] for part in ("file", "line", "severity", "code")],
                         [str(self.source), "5", "warning", "rask-leak"])
