"""A generated function, as a tree of text that can be printed and cut down."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

# Stands for the function's name, which depends on its position in a batch.
NAME = "@name"
# Follows a statement that the checker may decline to follow, as long as it says so.
NOT_FOLLOWED = " // may be incomplete"


@dataclass(frozen=True)
class Statement:
    """Lines of text, and the blocks between them."""

    parts: tuple["str | Block", ...]


Block = tuple[Statement, ...]


@dataclass(frozen=True)
class Program:
    definition: Statement
    # Statements that call the function with every input. Only the native build has them.
    driver: str
    exceptions: str = "visible"
    constructs: frozenset[str] = field(default_factory=frozenset)
    mutations: tuple[str, ...] = ()

    def text(self, name: str) -> str:
        text = "\n".join(lines(self.definition)).replace(NAME, name)
        return re.sub(r"\(\*(\w+)\)\.", r"\1->", text)


def lines(statement: Statement, indent: str = "") -> Iterator[str]:
    for part in statement.parts:
        if isinstance(part, str):
            yield indent + part
        else:
            for inner in part:
                yield from lines(inner, indent + "  ")
