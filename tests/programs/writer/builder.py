"""The state of one program while it is written.

Code is built from templates. In a template, `@` stands for the place that holds a resource and `$`
for the statements that leave after a failure. Wherever a mistake is possible, the code asks `slip`.
A faulty program comes from a second pass with the same random numbers, in which one answer is yes.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import TypeVar

from .program import UNITS, Definition, Static

T = TypeVar("T")
# The name of a mistake, and which chance to make it is taken.
Slip = tuple[str, int]
# A type and a name.
Parameter = tuple[str, str]

# Each name is drawn from these whatever the thing does, so a name is as likely to mislead as not.
WORDS = ("open", "close", "free", "release", "take", "peek", "get", "put", "create", "destroy",
         "borrow", "keep", "init", "log", "adopt", "plum", "otter", "quartz")


def fill(template: str, place: str = "@", failure: str = "$") -> str:
    return re.sub("[@$]", lambda mark: place if mark[0] == "@" else failure, template)


def declare(type_: str, name: str) -> str:
    return type_ + name if type_[-1] in "*&" else f"{type_} {name}"


def pointer_to(type_: str) -> str:
    return declare(type_, "*")


def listed(parameters: Sequence[Parameter]) -> str:
    return ", ".join(declare(*parameter) for parameter in parameters) or "void"


def when(condition: str, body: str) -> str:
    return f"if ({condition}) {{\n{body}\n}}"


def scoped(setup: str, body: str) -> str:
    """Keeps what `setup` declares to itself, so that a template can be used twice in a block."""
    return f"{{\n{setup}\n{body}\n}}" if setup else body


class Builder:
    def __init__(self, seed: str, tag: str, slip: Slip | None = None) -> None:
        self.random = Random(seed)
        # Part of each global name, so that many programs can share a file.
        self.tag = tag
        self.planned = slip
        self.chances: Counter[str] = Counter()
        self.cpp = self.chance(0.5)
        # How many more times something may be done in a roundabout way.
        self.budget = self.random.randint(1, 9)
        self.names = 0
        self.constructs = {"C++" if self.cpp else "C"}
        self.definitions: list[Definition] = []
        self.statics: list[Static] = []

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def spend(self, probability: float) -> bool:
        if self.budget <= 0 or not self.chance(probability):
            return False
        self.budget -= 1
        return True

    def slip(self, mistake: str) -> bool:
        self.chances[mistake] += 1
        return (mistake, self.chances[mistake]) == self.planned

    def pick(self, weights: Mapping[T, int], cpp_only: Mapping[T, int] | None = None) -> T:
        options = {**weights, **(cpp_only or {})} if self.cpp else weights
        return self.random.choices(list(options), list(options.values()))[0]

    def note(self, construct: str) -> None:
        self.constructs.add(construct)

    def local(self) -> str:
        self.names += 1
        return f"v{self.names}"

    def name(self) -> str:
        self.names += 1
        return f"{self.random.choice(WORDS)}{self.names}_{self.tag}"

    def unit(self) -> int:
        return self.random.randrange(UNITS)

    def function(self, result: str, parameters: Sequence[Parameter], body: str, *,
                 name: str | None = None, unit: int | None = None, public: bool = False) -> str:
        name = name or self.name()
        head = f"{declare(result, name)}({listed(parameters)})"
        self.definitions.append(Definition(
            name, f"{head};", f"{head} {{\n{body}\n}}", self.unit() if unit is None else unit,
            prefers_static=self.chance(0.7) and not public))
        return name

    def variable(self, declarator: Callable[[str], str], value: str) -> str:
        name = self.name()
        self.definitions.append(Definition(name, f"extern {declarator(name)};",
                                           f"{declarator(name)} = {value};", self.unit(), True))
        return name

    def static(self, type_: str, null: str, unit: int) -> str:
        """A variable that only functions of `unit` may name."""
        name = self.name()
        self.definitions.append(Definition(name, "", f"{declare(type_, name)} = {null};", unit,
                                           prefers_static=True))
        self.statics.append(Static(name, null))
        return name

    def record(self, members: str, keyword: str = "struct", base: str = "") -> str:
        """Defines a type, and gives its name without the keyword."""
        name = self.name()
        head = f"{keyword} {name} : {base}" if base else f"{keyword} {name}"
        self.definitions.append(Definition(name, f"{head} {{\n{members}\n}};".replace("%", name)))
        return name

    def alias(self, name: str, declaration: str) -> None:
        self.definitions.append(Definition(name, declaration))

    def member(self, owner: str, head: str, body: str) -> None:
        """Defines a member function outside its class. In `head`, `%` stands for the class."""
        text = f"{head.replace('%', owner)} {{\n{body}\n}}"
        self.definitions.append(Definition(owner, "", text, self.unit()))
