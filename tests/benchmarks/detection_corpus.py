"""Reads the engine's tests as a corpus of functions, each buggy or correct."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FILES = [ROOT / f"tests/lit/engine/{name}.cpp" for name in
         ("basics", "control", "facts", "exceptions", "wrappers", "lambdas", "classes")]
BUGS = ("leak", "leak-on-throw", "double-consume", "use-after-consume", "consume-borrowed")
CORRECT = "correct"

OTHER_TYPE = "use a linear type other than `File`, `Socket` or a wrapper of them"
OWN_MARK = "depend on a `consumes`, `unchecked` or `forget` in the test file"
OTHER_FINDING = "expect only `copy` or `incomplete`"
NO_RESOURCE = "touch no resource"
CALLER = "only call or instantiate a buggy one, which gets the credit for their warnings"

BODY = re.compile(r"\)[^;{}]*\{")
CLASS = re.compile(r"(?:template <[^>]*> )?(?:enum class|struct|class) (?:\[\[\S+ )?(\w+)")
MARK = re.compile(r"rask::(consumes|unchecked|forget)|RASK_(CONSUMES|UNCHECKED)")


@dataclass
class Declaration:
    name: str
    first: int
    lines: list[str]
    # One of BUGS, CORRECT, or the reason to leave it out.
    verdict: str = CORRECT
    # The numbers of the lines on which a warning counts for it.
    span: set[int] = field(default_factory=set)
    is_function: bool = False
    has_resource: bool = False

    @property
    def code(self) -> str:
        return "\n".join(line.partition("//")[0].rstrip() for line in self.lines)

    @property
    def names(self) -> set[str]:
        """The unqualified names in it."""
        return set(re.findall(r"(?<![\w.])(?<!::)(?<!->)\w+", self.code))


def name_of(line: str) -> str:
    named = (CLASS.match(line) or re.match(r"#define (\w+)", line)
             or re.search(r"(operator=|~?\w+)(\(| = )", line))
    return named[1] if named else ""


def top_level(path: Path) -> list[Declaration]:
    """Each starts in the first column, and goes on over indented lines to its closing brace."""
    found: list[Declaration] = []
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if line.startswith((" ", "}", "public:", "private:")):
            found[-1].lines.append(line)
        elif line and not line.startswith(("//", "#include")):
            found.append(Declaration(name_of(line), number, [line]))
    return found


def expected(declaration: Declaration) -> str:
    comments = re.findall(r"// expect: (.*)", "\n".join(declaration.lines))
    findings = [finding for comment in comments for finding in comment.split(", ")]
    return next((each for each in findings if each in BUGS), OTHER_FINDING if findings else CORRECT)


def judge(declaration: Declaration, used: list[Declaration]) -> str:
    code, verdicts = declaration.code, {each.verdict for each in used}
    is_wrapper = re.search(r"\b(File|Socket) \w+[,;{]", code)
    if OTHER_TYPE in verdicts or (re.search("rask::(linear|affine)", code) and not is_wrapper):
        return OTHER_TYPE
    if OWN_MARK in verdicts or MARK.search(code):
        return OWN_MARK
    if not declaration.has_resource and not code.startswith("template"):
        return NO_RESOURCE
    verdict = expected(declaration)
    return CALLER if verdict == CORRECT and verdicts & set(BUGS) else verdict


def members(owner: Declaration) -> Iterator[Declaration]:
    for number, line in enumerate(owner.lines, owner.first):
        if BODY.search(line):
            member = Declaration(f"{owner.name}::{name_of(line)}", number, [line], span={number},
                                 has_resource=owner.has_resource)
            member.verdict = OTHER_TYPE if owner.verdict == OTHER_TYPE else judge(member, [])
            yield member


def read(path: Path) -> list[Declaration]:
    """Everything with a body. A class written on one line counts as one function."""
    earlier: dict[str, Declaration] = {}
    functions: list[Declaration] = []
    for each in top_level(path):
        used = [earlier[name] for name in each.names if name in earlier]
        each.span = set(range(each.first, each.first + len(each.lines)))
        each.has_resource = (bool(each.names & {"File", "Socket", "create", "accept_peer"})
                             or any(other.has_resource for other in used))
        each.verdict = judge(each, used)
        if each.verdict == CALLER:
            for callee in used:
                if callee.verdict in BUGS:
                    callee.span |= each.span
        if CLASS.match(each.code) and len(each.lines) > 1:
            functions += members(each)
            if each.verdict in BUGS:
                each.verdict = CORRECT  # To name a class is not to call its buggy member.
        elif BODY.search(each.code) and not each.code.startswith("#"):
            each.is_function = not CLASS.match(each.code)
            functions.append(each)
        earlier[each.name] = each
    return functions
