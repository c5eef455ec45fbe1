"""The code that the checker is measured on."""

import json
import shlex
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
GOOGLETEST = Path("/usr/src/googletest")
MODELS = ["llvm", "posix", "thread"]


class Unit(NamedTuple):
    file: Path
    flags: list[str]

    def arguments(self) -> list[str]:
        return [*self.flags, str(self.file)]


def googletest() -> list[Unit]:
    """GoogleTest's own tests. Its headers are not system headers here, so little can be skipped."""
    parts = [GOOGLETEST / "googletest", GOOGLETEST / "googlemock"]
    flags = ["-std=c++17", *(f"-I{part / below}" for part in parts for below in (".", "include"))]
    files = sorted(parts[0].glob("test/*test.cc"))
    if not files:
        raise SystemExit(f"GoogleTest's sources are not in {GOOGLETEST}")
    # One includes all the others, and one needs a macro from its build.
    return [Unit(file, [*flags, f"-I{file.parent}"]) for file in files
            if not file.stem.endswith(("_all_test", "_ex_test"))]


def llvm_users(build: Path) -> list[Unit]:
    """rask-check's own sources, which use LLVM's and Clang's headers as system headers."""
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        if Path(entry["file"]).resolve().is_relative_to(ROOT / "checker/hosts/cli"):
            words = shlex.split(entry["command"])
            flags = [word for before, word in zip(words, words[1:])
                     if word.startswith(("-I", "-D", "-std=", "-fno-")) and before != "-Xclang"]
            flags += [f"-isystem{after}" for word, after in zip(words, words[1:])
                      if word == "-isystem"]
            units.append(Unit(Path(entry["file"]), flags))
    return sorted(units)


def commands(build: Path) -> list[Unit]:
    """The units of a compilation database, without the flags that name outputs."""
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = iter((entry.get("arguments") or shlex.split(entry["command"]))[1:])
        flags = [f"-working-directory={entry['directory']}", "-w"]
        for word in words:
            if word in ("-o", "-MF", "-MT"):
                next(words)
            elif word not in ("-c", "-MD", "-MMD", entry["file"]) and not word.startswith("-W"):
                flags.append(word)
        units.append(Unit(Path(entry["directory"], entry["file"]), flags))
    return units


def sample(units: list[Unit], count: int) -> list[Unit]:
    """`count` units, evenly spaced in order of size."""
    by_size = sorted(units, key=lambda unit: unit.file.stat().st_size)
    count = min(count, len(units))
    return [by_size[(2 * index + 1) * len(units) // (2 * count)] for index in range(count)]


def install(units: list[Unit], folder: Path, models: list[str]) -> list[Unit]:
    """Copies the units into a project with a configuration and a compilation database."""
    folder.mkdir()
    copies = [Unit(Path(shutil.copy(unit.file, folder)), unit.flags) for unit in units]
    describe(copies, folder, models)
    return copies


def describe(units: list[Unit], folder: Path, models: list[str]) -> None:
    (folder / ".rask.json").write_text(json.dumps({"models": models}))
    (folder / "compile_commands.json").write_text(json.dumps([
        {"directory": str(folder), "file": str(unit.file), "arguments": ["c++", *unit.arguments()]}
        for unit in units
    ]))


def layered_program(count: int, folder: Path) -> int:
    """Writes units that each open and close a descriptor through two others, which lie earlier.
    One unit in ten leaks it. Returns the number of leaks."""
    folder.mkdir()
    units = [Unit(folder / f"unit{index}.cpp", []) for index in range(count)]
    for index, unit in enumerate(units):
        opener, closer = index // 2, index // 3
        acquire = f"acquire{opener}(path)" if index else "open(path, O_RDONLY)"
        release = f"release{closer}(fd)" if index else "close(fd)"
        on_failure = "" if index % 10 == 0 else f"release{index}(fd); "
        unit.file.write_text(
            "#include <fcntl.h>\n#include <unistd.h>\n"
            f"int acquire{opener}(const char *);\nvoid release{closer}(int);\n"
            f"int acquire{index}(const char *path) {{ return {acquire}; }}\n"
            f"void release{index}(int fd) {{ {release}; }}\n"
            f"void work{index}(const char *path) {{\n"
            f"  int fd = acquire{index}(path);\n  if (fd < 0) return;\n"
            f"  if (fsync(fd)) {{ {on_failure}return; }}\n  release{index}(fd);\n}}\n")
    describe(units, folder, ["posix"])
    return len(range(0, count, 10))


class Generated(NamedTuple):
    """Code that uses the type `File`, and how to check it."""

    code: str
    findings: int = 0
    options: tuple[str, ...] = ()


def function(body: str, findings: int = 0) -> Generated:
    return Generated(f"void generated() {{\n{body}}}\n", findings)


def statements(size: int) -> Generated:
    return function("File file;\n" + "file.use();\n" * size + "file.close();\n")


def values(size: int) -> Generated:
    """All of them are live at once."""
    return function("".join(f"File file{index};\n" for index in range(size))
                    + "".join(f"file{index}.close();\n" for index in range(size)))


def branches(size: int) -> Generated:
    steps = ("if (choose()) file.use();\n", "if (choose()) { file.close(); return; }\n")
    return function("File file;\n" + "".join(steps[index % 2] for index in range(size))
                    + "file.close();\n")


def leaking_exits(size: int) -> Generated:
    """Each is a finding with a path of its own."""
    return function("File file;\n" + "if (choose()) return;\n" * size + "file.close();\n", size)


def relay(size: int, last: str) -> Generated:
    """Functions that each hand the file to the next, so that only inference shows who closes it."""
    return Generated(
        "".join(f"static void step{index}(File &);\n" for index in range(size))
        + "void right() { File file; step0(file); }\n"
        + "void wrong() { File file; step0(file); file.close(); }\n"
        + "".join(f"static void step{index}(File &file) {{ step{index + 1}(file); }}\n"
                  for index in range(size - 1))
        + f"static void step{size - 1}(File &file) {{ {last} }}\n",
        findings=1, options=("--discipline=gradual",))


def functions_in_a_chain(size: int) -> Generated:
    return relay(size, "file.close();")


def functions_in_a_cycle(size: int) -> Generated:
    return relay(size, "if (choose()) step0(file); else file.close();")


GENERATORS: list[Callable[[int], Generated]] = [
    statements, values, branches, leaking_exits, functions_in_a_chain, functions_in_a_cycle,
]


def with_declarations(code: str, marked: bool) -> str:
    linear, consumes = ("[[rask::linear]]", "[[rask::consumes]]") if marked else ("", "")
    return (f"struct {linear} File {{ File(); void use(); {consumes} void close(); }};\n"
            f"bool choose();\n{code}")
