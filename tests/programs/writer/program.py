"""A generated program, and its text in one file or in several."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

UNITS = 3
WORD = re.compile(r"\w+")


@dataclass(frozen=True)
class Definition:
    """A type, a function, a variable, or one member function of the class `name`."""

    name: str
    # What goes in the header.
    declaration: str = ""
    # What goes in a source file, and which one.
    text: str = ""
    unit: int = 0
    # It is `static` if no other unit names it.
    prefers_static: bool = False


@dataclass(frozen=True)
class Static:
    """A file-static variable that holds a handle."""

    name: str
    null: str


@dataclass(frozen=True)
class Program:
    # The extension of its source files: "c" or "cpp".
    language: str
    # The function `int entry(void)` that a run calls.
    entry: str
    definitions: tuple[Definition, ...]
    statics: tuple[Static, ...] = ()
    constructs: frozenset[str] = frozenset()
    mistake: str | None = None

    def private(self) -> list[Definition]:
        """The definitions that are `static`. They are the same in both layouts."""
        users: dict[str, set[int]] = {}
        for definition in self.definitions:
            for word in WORD.findall(definition.text):
                users.setdefault(word, set()).add(definition.unit)
        return [definition for definition in self.definitions
                if definition.prefers_static and users[definition.name] == {definition.unit}]

    def header(self) -> str:
        private = self.private()
        return tidy(each.declaration for each in self.definitions if each not in private)

    def source(self, unit: int | None = None) -> str:
        """One unit, or all of them as one."""
        private = self.private()
        chosen = [each for each in self.definitions if unit in (None, each.unit)]
        text = tidy("static " * (each in private) + each.text for each in chosen)
        if unit is None:
            return text
        # The first static name of each unit is the same, and so is the second.
        names = {each.name: f"{self.entry}_{rank}"
                 for rank, each in enumerate(each for each in chosen if each in private)}
        return WORD.sub(lambda word: names.get(word[0], word[0]), text)

    def text(self, one_file: bool = True) -> str:
        """The whole program, for a person to read."""
        if one_file:
            return self.header() + self.source()
        return f"// header\n{self.header()}" + "".join(
            f"// unit {unit}\n{self.source(unit)}" for unit in range(UNITS))


def reachable(definitions: list[Definition], entry: str) -> tuple[Definition, ...]:
    names, size = {entry}, 0
    while len(names) > size:
        size = len(names)
        for definition in definitions:
            if definition.name in names:
                names.update(WORD.findall(f"{definition.declaration} {definition.text}"))
    return tuple(definition for definition in definitions if definition.name in names)


def tidy(pieces: Iterable[str]) -> str:
    """Indents by braces, drops blank lines, and writes `(*p).f` as `p->f`."""
    text = "\n".join(pieces)
    text = re.sub(r"&\(\*(\w+)\)(?![.\-])", r"\1", text)
    # These nest, and a tidy text must stay as it is, or it would pass for one that was edited.
    changes = 1
    while changes:
        text, changes = re.subn(r"(?<![\w)])\(\*([\w.>-]+)\)\.", r"\1->", text)
    lines, depth = [], 0
    for line in filter(None, map(str.strip, text.split("\n"))):
        lines.append("  " * (depth - line.startswith("}")) + line + "\n")
        depth += line.count("{") - line.count("}")
    return "".join(lines)
