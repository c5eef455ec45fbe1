"""Run with `build/bin/rask-lit build/tests/lit/AREA`; `-Dhosts=cli` narrows %expect."""

import os
import shlex
import sys
from pathlib import Path

import lit.formats

config, lit_config = globals()["config"], globals()["lit_config"]
here = Path(__file__).resolve().parent
build = Path(config.rask_build_dir)

config.name = "rask"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".c", ".cpp", ".test"]
config.excludes = ["Inputs"]
config.test_source_root = str(here)
config.test_exec_root = str(build / "tests/lit")
config.available_features.add(f"llvm-{config.llvm_version}")

# clang, clang++, clang-tidy, FileCheck, not and split-file come from the LLVM of the build.
config.environment.update(
    PATH=os.pathsep.join([config.llvm_bin_dir, config.environment["PATH"]]),
    PYTHONPATH=str(here.parent / "harness"),
    PYTHONDONTWRITEBYTECODE="1",
    RASK_BUILD_DIR=str(build),
    RASK_HOSTS=lit_config.params.get("hosts")
    or lit_config.params.get("RASK_HOSTS")
    or os.environ.get("RASK_HOSTS", ""),
)

for name, path in {
    "%python": Path(sys.executable),
    "%rask-analyzer": build / "lib/rask-analyzer.so",
    "%rask-check": build / "bin/rask-check",
    "%rask-clangd": build / "bin/rask-clangd",
    "%rask-plugin": build / "lib/rask-plugin.so",
    "%rask-tidy": build / "lib/rask-tidy.so",
    "%include": here.parents[1] / "include",
    "%inputs": here / "Inputs",
    "%root": here.parents[1],
}.items():
    config.substitutions.append((name, shlex.quote(str(path))))
config.substitutions.append(("%expect", shlex.join([sys.executable, str(here / "expect.py")])))
